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
    shift = _offset(old, new, profile) - (new.position - old.position)
    return max(new.left + shift - old.right, old.left - new.right - shift)


def _absorbed(lost: Droplet, before: Droplet, after: Droplet, profile: Profile) -> bool:
    """Main drops gain all that drains through the precursor, so for them only touching counts."""
    gained = after.volume * after.copies - before.volume * before.copies
    return _gap(lost, after, profile) < 0 or (
        not after.main and gained > lost.volume * lost.copies / 2)


def track_droplets(frames: Iterable[tuple[float, Profile]]) -> list[Track]:
    """Follows each droplet to the nearest one of the next frame, given (time, profile) pairs."""
    tracks: list[Track] = []
    alive: list[Track] = []
    for time, profile in frames:
        droplets = find_droplets(profile)
        heirs: dict[int, Track] = {}
        for track in sorted(alive, key=lambda each: -each.droplets[-1].volume):
            old = track.droplets[-1]
            if not droplets:
                track.fate = "drained"
                continue
            nearest = min(range(len(droplets)),
                          key=lambda i: (max(_gap(old, droplets[i], profile), 0),
                                         abs(_offset(old, droplets[i], profile))))
            heir = heirs.setdefault(nearest, track)
            if heir is track:
                continue
            if _absorbed(old, heir.droplets[-1], droplets[nearest], profile):
                track.fate, track.merged_into = "merged", heir.number
            else:
                track.fate = "drained"
        for index, droplet in enumerate(droplets):
            if index not in heirs:
                heirs[index] = Track(len(tracks))
                tracks.append(heirs[index])
            heirs[index].times.append(time)
            heirs[index].droplets.append(droplet)
        alive = list(heirs.values())
    return tracks
