"""Measurements of runs on a two-dimensional substrate, in the units of the result."""

from .height_map import HeightMap
from .minkowski import Minkowski, minkowski, minkowski_curves
from .regions import Region, drops, holes
from .spectrum import RadialSpectrum, radial_spectrum
from .summary import morphology

__all__ = ["HeightMap", "Minkowski", "RadialSpectrum", "Region", "drops", "holes", "minkowski",
           "minkowski_curves", "morphology", "radial_spectrum"]
