"""The thickness along a line, and its continuation past the ends of the domain."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Profile:
    """Thickness `h` at cell centres `x`, between the cells' `faces` (one more than cells)."""

    x: Array
    h: Array
    faces: Array
    precursor: float
    periodic: bool = False
    axisymmetric: bool = False

    @property
    def length(self) -> float:
        return float(self.faces[-1] - self.faces[0])

    @property
    def areas(self) -> Array:
        """The substrate under each cell: its width, or the area of its ring."""
        if self.axisymmetric:
            return np.pi * np.abs(np.diff(self.faces**2))
        return np.diff(self.faces)

    @property
    def mean_thickness(self) -> float:
        return float(np.average(self.h, weights=self.areas))

    def period(self) -> "Profile":
        """One period of the endless profile: between walls, the profile and its mirror image."""
        if self.periodic:
            return self
        fold = 2 * self.faces[-1]
        return Profile(np.concatenate([self.x, fold - self.x[::-1]]),
                       np.concatenate([self.h, self.h[::-1]]),
                       np.concatenate([self.faces, fold - self.faces[-2::-1]]),
                       self.precursor, periodic=True)

    def window(self, low: float, high: float) -> tuple[Array, Array]:
        """x and h of the endless profile from just before `low` to just after `high`."""
        period = self.period()
        first, last = np.floor((np.array([low, high]) - period.x[0]) / period.length)
        shifts = np.arange(first, last + 2) * period.length
        x = (shifts[:, None] + period.x).ravel()
        cells = np.arange(max(int(np.searchsorted(x, low)) - 1, 0), np.searchsorted(x, high) + 1)
        return x[cells], period.h[cells % period.h.size]


def summit(x: Array, y: Array, index: int) -> tuple[float, float]:
    """The top of the parabola through the largest sample, at `index`, and its neighbours."""
    if 0 < index < y.size - 1:
        before, after = x[index - 1] - x[index], x[index + 1] - x[index]
        rise, fall = (y[index - 1] - y[index]) / before, (y[index + 1] - y[index]) / after
        curvature = (fall - rise) / (after - before)
        if curvature < 0:
            slope = rise - curvature * before
            offset = np.clip(-slope / (2 * curvature), before, after)
            return float(x[index] + offset), float(y[index] + offset * (slope + curvature * offset))
    return float(x[index]), float(y[index])
