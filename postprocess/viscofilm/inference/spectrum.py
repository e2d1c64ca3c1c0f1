"""Fits Maxwell modes and a solvent to a sweep of G′ and G″."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares, nnls

from ..profile import Array

#: A mode is worth having while the misfit is above this, which no rheometer betters.
GOOD_ENOUGH = 1e-3
MOST_MODES = 32
#: How far, as a factor, a relaxation time may lie beyond those that the frequencies probe.
REACH = 10


@dataclass(frozen=True)
class Sweep:
    frequency: Array  # in rad/s
    storage: Array  # G′; NaN where it is not to be used
    loss: Array  # G″

    @property
    def moduli(self) -> Array:
        return np.concatenate([self.storage, self.loss])


def _responses(frequency: Array, times: Array) -> Array:
    """G′ and then G″, in a column for a unit of each modulus and one for the solvent."""
    x = frequency[:, None] * times
    solvent = np.concatenate([np.zeros(frequency.size), frequency])
    return np.column_stack([np.vstack([x * x / (1 + x * x), x / (1 + x * x)]), solvent])


@dataclass(frozen=True)
class Spectrum:
    times: Array
    moduli: Array
    solvent_viscosity: float

    @property
    def viscosity(self) -> float:
        return float(self.times @ self.moduli + self.solvent_viscosity)

    def sweep(self, frequency: Array) -> Sweep:
        values = _responses(frequency, self.times) @ [*self.moduli, self.solvent_viscosity]
        return Sweep(frequency, values[:frequency.size], values[frequency.size:])

    def misfit(self, data: Sweep) -> float:
        """The root mean square of the relative differences."""
        return float(np.sqrt(np.nanmean((self.sweep(data.frequency).moduli / data.moduli - 1)**2)))


def _best_moduli(data: Sweep, times: Array) -> tuple[Array, Array]:
    """For given times the fit is linear. Returns its coefficients and relative differences."""
    used = np.isfinite(data.moduli)
    matrix = _responses(data.frequency, times)[used] / data.moduli[used, None]
    sizes = np.maximum(np.linalg.norm(matrix, axis=0), 1e-300)
    scaled = nnls(matrix / sizes, np.ones(len(matrix)), maxiter=200 * len(sizes))[0]
    return scaled / sizes, matrix / sizes @ scaled - 1


def _spectrum_near(data: Sweep, log_times: Array, bounds: tuple[float, float]) -> Spectrum:
    if log_times.size:
        log_times = least_squares(lambda logs: _best_moduli(data, np.exp(logs))[1],
                                  np.clip(log_times, *bounds), bounds=bounds, max_nfev=100).x
    times = np.sort(np.exp(log_times))
    *moduli, solvent = _best_moduli(data, times)[0]
    kept = np.array(moduli) > 0
    return Spectrum(times[kept], np.array(moduli)[kept], float(solvent))


def fit_spectrum(data: Sweep, modes: int | None = None) -> Spectrum:
    """With at most so many modes; by default, with as many as the Bayesian criterion supports."""
    probed = -np.log([data.frequency.max(), data.frequency.min()])
    bounds = (probed[0] - np.log(REACH), probed[1] + np.log(REACH))
    count = int(np.isfinite(data.moduli).sum())

    def criterion(spectrum: Spectrum) -> float:
        misfit = max(spectrum.misfit(data), GOOD_ENOUGH)
        return float(2 * count * np.log(misfit) + 2 * spectrum.times.size * np.log(count))

    best = last = _spectrum_near(data, np.zeros(0), bounds)
    for size in range(1, min(modes or MOST_MODES, (count - 1) // 2) + 1):
        # From even spacing, and from the last fit with the one mode more that helps most.
        grown = min((np.append(np.log(last.times), new) for new in np.linspace(*bounds, 40)),
                    key=lambda logs: float(np.linalg.norm(_best_moduli(data, np.exp(logs))[1])))
        even = np.linspace(probed[0], probed[1], 2 * size + 1)[1::2]
        last = min((_spectrum_near(data, start, bounds) for start in (grown, even)),
                   key=lambda spectrum: spectrum.misfit(data))
        if modes or criterion(last) < criterion(best):
            best = last
        elif size > best.times.size + 1:
            break
    return best
