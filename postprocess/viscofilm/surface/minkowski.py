"""The three Minkowski measures of the region where the film is thicker than a level.

Counting pixel edges overestimates a round boundary by 4/π on any grid. Here the thickness is
linear on four triangles in each square of cell centres, which converges at second order.
"""

from typing import NamedTuple

import numpy as np

from .height_map import HeightMap


class Minkowski(NamedTuple):
    """All three are per unit area of the substrate."""

    wet_fraction: float
    boundary_density: float  # the length of the contour; a wall is no boundary
    euler_density: float  # drops minus holes; one that a wall cuts counts by its share


def minkowski(surface: HeightMap, level: float) -> Minkowski:
    excess = surface.with_ghosts() - level
    corners = (excess[:-1, :-1], excess[:-1, 1:], excess[1:, 1:], excess[1:, :-1])  # in turn
    wet_corners = np.sum([corner > 0 for corner in corners], axis=0, dtype=np.int8)
    # Half of each outermost square lies outside the domain.
    weight = np.ones(wet_corners.shape)
    weight[[0, -1], :] /= 2
    weight[:, [0, -1]] /= 2

    cut = (wet_corners > 0) & (wet_corners < 4)
    rim = np.array([corner[cut] for corner in corners])
    fraction, density = _triangles(rim, surface.spacing)
    squares = surface.h.size
    return Minkowski(
        wet_fraction=float(weight[wet_corners == 4].sum() + weight[cut] @ fraction) / squares,
        boundary_density=float(weight[cut] @ density) / squares,
        euler_density=float(weight[cut] @ _turning(rim)) / surface.area,
    )


def minkowski_curves(surface: HeightMap, levels: int = 64) -> dict[float, Minkowski]:
    """The measures at levels spread evenly between the lowest and the highest thickness."""
    edges = np.linspace(surface.h.min(), surface.h.max(), levels + 1)
    return {level: minkowski(surface, level) for level in ((edges[1:] + edges[:-1]) / 2).tolist()}


def _triangles(rim: np.ndarray, spacing: tuple[float, float]) -> tuple[np.ndarray, np.ndarray]:
    """The wet fraction, and the contour's length per area, of squares with these four corners."""
    following = np.roll(rim, -1, axis=0)
    centre = np.broadcast_to(rim.mean(axis=0), rim.shape)
    side = np.tile(spacing, 2)[:, np.newaxis]
    slope = np.hypot((following - rim) / side, (2 * centre - rim - following) / side[::-1])

    low, middle, high = np.sort([rim, following, centre], axis=0)
    crossed = (low <= 0) & (high > 0)
    # The contour cuts one corner off the triangle: the highest, or else the lowest.
    tip_is_wet = middle <= 0
    tip = np.where(tip_is_wet, high, low)
    scale = np.where(crossed, np.abs(tip - middle) * (high - low), np.inf)
    tip_fraction = tip**2 / scale
    fraction = np.where(tip_is_wet, tip_fraction, 1 - tip_fraction)
    # The contour's length is the slope times the change of area with the level.
    density = slope * 2 * np.abs(tip) / scale
    return fraction.mean(axis=0), density.mean(axis=0)


def _turning(rim: np.ndarray) -> np.ndarray:
    """The whole turns that the contour makes in each square; they add up to the Euler number."""
    wet = rim > 0
    count = wet.sum(axis=0)
    saddle = (count == 2) & (wet[0] == wet[2])
    joined = rim.mean(axis=0) > 0
    return np.where(saddle, np.where(joined, -0.5, 0.5), (2 - count) / 4)
