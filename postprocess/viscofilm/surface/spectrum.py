"""The radial power spectrum of the thickness."""

from dataclasses import dataclass

import numpy as np

from .height_map import HeightMap


@dataclass(frozen=True)
class RadialSpectrum:
    """One entry for each ring of wave vectors; the rings are one fundamental wavenumber wide."""

    wavenumber: np.ndarray  # the ring's mean |k|, weighted by power
    density: np.ndarray  # the ring's mean S, where ∫ S d²k / (2π)² is the variance of h
    variance: np.ndarray  # the ring's part of that variance

    @property
    def peak_wavenumber(self) -> float:
        """Where the density is highest; NaN for a flat film."""
        return float(self.wavenumber[np.argmax(self.density)]) if self.variance.any() else np.nan

    @property
    def mean_wavenumber(self) -> float:
        """The mean |k|, weighted by power; NaN for a flat film."""
        total = self.variance.sum()
        return float(self.wavenumber @ self.variance / total) if total > 0 else np.nan


def radial_spectrum(surface: HeightMap) -> RadialSpectrum:
    """Walls are mirrors, so the ends make no jump and no window is needed."""
    h = surface.one_period()
    # Taking off a value of h itself leaves a flat film exactly zero.
    power = (np.abs(np.fft.fft2(h - h.flat[0]) / h.size) ** 2).ravel()[1:]
    cells, spacing = h.shape[::-1], surface.spacing
    kx, ky = (2 * np.pi * np.fft.fftfreq(n, step) for n, step in zip(cells, spacing))
    k = np.hypot(kx, ky[:, np.newaxis]).ravel()[1:]
    period = np.multiply(cells, spacing)

    ring = np.rint(k * period.max() / (2 * np.pi)).astype(int)
    modes = np.bincount(ring)
    filled = modes > 0
    variance = np.bincount(ring, power)[filled]
    wavenumber = np.bincount(ring, k)[filled] / modes[filled]
    np.divide(np.bincount(ring, k * power)[filled], variance, out=wavenumber, where=variance > 0)
    return RadialSpectrum(wavenumber, variance / modes[filled] * period.prod(), variance)
