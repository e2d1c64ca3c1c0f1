"""The units of measurements, and of the case keys that label pictures."""

from ..result import Result

# By the ending of the name.
_SI = (
    (("_time", "_time_error", "time.end", ".times"), "s"),
    (("_rate", ".rotation", "frequency"), "s-1"),
    (("_speed", "evaporation.rate"), "m s-1"), ((".shear", ".moduli"), "Pa"),
    (("viscosity",), "Pa s"), (("_tension", ".marangoni"), "N m-1"), ((".biot",), "m-1"),
    ((".density",), "kg m-3"), ((".strength",), "m s-2"), ((".kelvin",), "m Pa-1 s-1"),
    (("thermal.energy",), "J"), ((".temperature",), "K"),
    ((".length", ".radius", ".width", ".spacing", ".period", ".smoothing", ".smooth_over"), "m"),
    (("wavenumber", "boundary_density"), "m-1"), (("euler_density",), "m-2"),
    (("_height", "_width", "_radius", "_h", "h_min", "h_max", "contact_line", "_length",
      "precursor", "thickness", "roughness"), "m"),
)


def units_of(name: str, result: Result) -> str:
    """Empty for a pure number, and for all but angles in a result without units."""
    if name.endswith(("_angle", ".angle", ".tilt")):
        return "degree"
    if name in ("energy", "mass", "evaporated", "outflow") or name.endswith("_volume"):
        return result.units("series/energy" if name == "energy" else "series/mass")
    if not result.units("h"):
        return ""
    return next((units for endings, units in _SI if name.endswith(endings)), "")
