"""Drops and holes: the connected regions above and below a level."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from .height_map import HeightMap


@dataclass(frozen=True)
class Region:
    """A drop or a hole. One that a wall cuts is measured whole, with its mirror images."""

    x: float
    y: float
    area: float
    height: float  # the thickness at a drop's top or a hole's bottom
    volume: float  # of the liquid above the base
    share: float  # the part inside the domain: 1, or 1/2 on a wall, or 1/4 in a corner

    @property
    def radius(self) -> float:
        """That of the disc with the same area."""
        return float(np.sqrt(self.area / np.pi))


def drops(surface: HeightMap, level: float, base: float = 0.0) -> list[Region]:
    """The bounded regions thicker than `level`, largest first.

    A region that reaches from wall to wall, or round a periodic domain, is film and not a drop.
    """
    return _bounded_regions(surface, level, base, sign=1)


def holes(surface: HeightMap, level: float, base: float = 0.0) -> list[Region]:
    """The bounded regions thinner than `level`, largest first."""
    return _bounded_regions(surface, level, base, sign=-1)


def _bounded_regions(surface: HeightMap, level: float, base: float, sign: int) -> list[Region]:
    labels, count = ndimage.label(sign * surface.h > sign * level)
    boxes = ndimage.find_objects(labels)
    ghosted = sign * surface.with_ghosts()
    shape = np.array(labels.shape[::-1])
    regions = []
    for pieces in _join_across_seams(labels, count, surface.periodic):
        parts = []
        for label, periods in pieces.items():
            rows, columns = boxes[label - 1]
            inside = np.argwhere(labels[rows, columns] == label)[:, ::-1]
            parts.append(inside + (columns.start, rows.start) + shape * periods)
        cells = np.concatenate(parts)  # (column, row), laid out in one piece

        walled = ~np.array(surface.periodic)
        on_low_wall = walled & (cells.min(axis=0) == 0)
        on_high_wall = walled & (cells.max(axis=0) == shape - 1)
        if np.any(on_low_wall & on_high_wall):
            continue
        centre = (cells.mean(axis=0) + 0.5) * surface.spacing % surface.length
        centre = np.where(on_low_wall, 0, np.where(on_high_wall, surface.length, centre))
        share = 0.5 ** int(np.sum(on_low_wall | on_high_wall))

        column, row = (cells % shape).T
        h = surface.h[row, column]
        top = np.argmax(sign * h)
        cell_area = surface.area / labels.size / share
        regions.append(Region(
            x=float(centre[0]),
            y=float(centre[1]),
            area=len(cells) * cell_area,
            height=sign * _summit(ghosted, row[top] + 1, column[top] + 1),
            volume=float(np.sum(h - base)) * cell_area,
            share=share,
        ))
    return sorted(regions, key=lambda region: -region.area)


def _join_across_seams(
    labels: np.ndarray, count: int, periodic: tuple[bool, bool]
) -> list[dict[int, tuple[int, int]]]:
    """Each region as its labels, with the whole periods in x and y that bring them together.

    A region that meets its own periodic image is left out.
    """
    neighbours = defaultdict(set)
    seams = ((labels[:, -1], labels[:, 0], 1, 0), (labels[-1], labels[0], 0, 1))
    for is_seam, (before, after, along_x, along_y) in zip(periodic, seams):
        if is_seam:
            for first, second in zip(before.tolist(), after.tolist()):
                if first and second:
                    neighbours[first].add((second, along_x, along_y))
                    neighbours[second].add((first, -along_x, -along_y))

    regions = []
    seen: set[int] = set()
    for start in range(1, count + 1):
        if start in seen:
            continue
        periods = {start: (0, 0)}
        waiting = [start]
        bounded = True
        while waiting:
            label = waiting.pop()
            for other, along_x, along_y in neighbours[label]:
                place = (periods[label][0] + along_x, periods[label][1] + along_y)
                if other not in periods:
                    periods[other] = place
                    waiting.append(other)
                bounded = bounded and periods[other] == place
        seen.update(periods)
        if bounded:
            regions.append(periods)
    return regions


def _summit(values: np.ndarray, row: int, column: int) -> float:
    """The top of the parabolas through a local maximum, which may lie between cell centres."""
    top = float(values[row, column])
    for before, middle, after in (values[row, column - 1:column + 2],
                                  values[row - 1:row + 2, column]):
        curvature = before - 2 * middle + after
        if curvature < 0:
            top -= float((after - before) ** 2 / (8 * curvature))
    return top
