"""Droplets followed from frame to frame."""

from dataclasses import dataclass, field
from typing import Iterable, Literal

from ..profile import Profile
from .droplets import Droplet, find_droplets


@dataclass
class Track:
    """One droplet's life. In a merger the larger droplet lives on."""

    number: int
    times: list[float] = field(default_factory=list)
    droplets: list[Droplet] = field(default_factory=list)
    fate: Literal["remains", "merged", "drained"] = "remains"
    merged_into: int | None = None


def _offset(old: Droplet, new: Droplet, profile: Profile) -> float:
    """How far the apex has moved; between periodic ends, the short way."""
    moved = new.position - old.position
    return moved - profile.length * round(moved / profile.length) if profile.periodic else moved


def _gap(old: Droplet, new: Droplet, profile: Profile) -> float:
    """The bare substrate between two feet; negative where they overlap."""
    shifts = (-profile.length, 0, profile.length) if profile.periodic else (0,)
    return min(max(new.left + shift - old.right, old.left - new.right - shift) for shift in shifts)


def _advance(alive: list[Track], droplets: list[Droplet], profile: Profile) -> dict[int, Track]:
    """The track that each of the new droplets continues. The other tracks get their fates."""
    claims = []
    for track in alive:
        old = track.droplets[-1]
        track.fate = "drained"
        if droplets:
            gap, _, nearest = min(
                (max(_gap(old, new, profile), 0), abs(_offset(old, new, profile)), index)
                for index, new in enumerate(droplets))
            claims.append((gap, -old.volume, track.number, nearest, track))
    heirs: dict[int, Track] = {}
    for gap, _, _, nearest, track in sorted(claims):
        heir = heirs.setdefault(nearest, track)
        if heir is track:
            track.fate = "remains"
        elif gap == 0:
            track.fate, track.merged_into = "merged", heir.number
    return heirs


def track_droplets(frames: Iterable[tuple[float, Profile]]) -> list[Track]:
    """Follows each droplet to the nearest one of the next frame, given (time, profile) pairs."""
    tracks: list[Track] = []
    heirs: dict[int, Track] = {}
    for time, profile in frames:
        droplets = find_droplets(profile)
        heirs = _advance(list(heirs.values()), droplets, profile)
        for index, droplet in enumerate(droplets):
            if index not in heirs:
                heirs[index] = Track(len(tracks))
                tracks.append(heirs[index])
            heirs[index].times.append(time)
            heirs[index].droplets.append(droplet)
    return tracks
