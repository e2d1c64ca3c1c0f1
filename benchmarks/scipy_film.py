"""The peer: half of the Newtonian film with SciPy's BDF and a sparse exact Jacobian.

    scipy_film.py CELLS TOLERANCE SECONDS

SciPy solves no algebraic rows, so this is the fourth-order equation in h alone. It prints its
measurements as JSON, with what it has if the time runs out.
"""

import json
import sys
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.integrate import BDF
from scipy.optimize import brentq

Array = NDArray[np.float64]
PRECURSOR, END = 0.01, 4e5
STRENGTH = 2 * (1 - np.cos(np.pi / 4)) / PRECURSOR


def disjoining(h: Array) -> tuple[Array, Array]:
    """Π and Π′."""
    ratio = PRECURSOR / h
    return STRENGTH * (ratio**3 - ratio**2), STRENGTH * (2 * ratio**2 - 3 * ratio**3) / h


class Film:
    """The unknown is h − 1, so that a relative tolerance follows the perturbation."""

    def __init__(self, cells: int) -> None:
        wavenumber = np.sqrt(disjoining(np.ones(1))[1][0] / 2)
        spacing = np.pi / wavenumber / cells
        self.start = 0.01 * np.cos(wavenumber * spacing * (np.arange(cells) + 0.5))
        self.gradient = sparse.diags([-1, 1], [0, 1], (cells - 1, cells), "csr") / spacing
        self.mean = abs(self.gradient) * (spacing / 2)
        self.divergence = -self.gradient.T.tocsr()
        self.laplacian = self.divergence @ self.gradient

    def _faces(self, rise: Array) -> tuple[Array, Array]:
        curvature = self.divergence @ (self.gradient @ rise)
        return 1 + self.mean @ rise, self.gradient @ (curvature + disjoining(1 + rise)[0])

    def rate(self, _: float, rise: Array) -> Array:
        h, force = self._faces(rise)
        return -(self.divergence @ (h**3 / 3 * force))

    def jacobian(self, _: float, rise: Array) -> Any:
        h, force = self._faces(rise)
        by_force = self.gradient @ (self.laplacian + sparse.diags(disjoining(1 + rise)[1]))
        flux = sparse.diags(h**3 / 3) @ by_force + sparse.diags(h**2 * force) @ self.mean
        return (-self.divergence @ flux).tocsc()


def solve(cells: int, tolerance: float, seconds: float) -> dict[str, float]:
    film = Film(cells)
    began = time.perf_counter()
    stepper = BDF(film.rate, 0, film.start, END, rtol=tolerance, atol=0.01 * tolerance,
                  jac=film.jacobian)
    found: dict[str, float] = {"steps": 0}
    while stepper.status == "running" and time.perf_counter() - began < seconds:
        stepper.step()
        found["steps"] += 1
        if "rupture_time" not in found and 1 + stepper.y.min() <= 2 * PRECURSOR:
            state = stepper.dense_output()
            found["rupture_time"] = brentq(lambda t: 1 + state(t).min() - 2 * PRECURSOR,
                                           stepper.t_old, stepper.t)
    if stepper.status == "finished":
        found["droplet_height"] = 1 + stepper.y[-1]
    return found | {"solve_seconds": time.perf_counter() - began, "reached": stepper.t}


if __name__ == "__main__":
    print(json.dumps(solve(int(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3]))))
