"""The named measurements of one frame."""

from math import isnan, nan
from typing import Sequence

import numpy as np

from .height_map import HeightMap
from .minkowski import minkowski
from .regions import Region, drops, holes
from .spectrum import radial_spectrum


def _mean(regions: Sequence[Region], size: str) -> float:
    """The mean over the mirrored, endless film, in which a drop on a wall is half as common."""
    if not regions:
        return nan
    return float(np.average([getattr(region, size) for region in regions],
                            weights=[region.share for region in regions]))


def morphology(surface: HeightMap, level: float, base: float, smooth: HeightMap | None = None
               ) -> dict[str, float]:
    """The film is wet above `level`, and drops stand on `base`. What it does not have is NaN.

    The spectrum is that of `smooth`, if such a coarser map is given.
    """
    wet, dry = drops(surface, level, base), holes(surface, level)
    at_level = {"drops": len(wet),
                **{f"drop_{size}": _mean(wet, size) for size in ("radius", "height", "volume")},
                "holes": len(dry), "hole_radius": _mean(dry, "radius"),
                **minkowski(surface, level)._asdict()}
    spectrum = radial_spectrum(smooth or surface)
    return {**(dict.fromkeys(at_level, nan) if isnan(level) else at_level),
            "roughness": float(surface.h.std()),
            "peak_wavenumber": spectrum.peak_wavenumber,
            "mean_wavenumber": spectrum.mean_wavenumber}
