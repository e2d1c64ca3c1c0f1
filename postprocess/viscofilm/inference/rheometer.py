"""Reads a rheometer's frequency sweep."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..solver import Solver
from .spectrum import Sweep

FREQUENCY_UNITS = {"rad/s": 1.0, "Hz": 2 * np.pi}
# By the title without its spaces, dashes and underscores.
_TITLES = {"frequency": r".*freq.*|omega.*|ω|w|f",
           "G'": r".*(storage|elastic|speicher).*|g['′`´]|gp|gprime|g1",
           "G''": r".*(loss(?!fac|tan|ang)|viscousmod|verlustmod).*|g(['′`´]{2}|[\"″])|gpp"
                  r"|g(double|2)prime|g2"}


def _column(columns: list[Any], role: str, path: Path) -> Any:
    found = [column for column in columns
             if re.fullmatch(_TITLES[role], re.sub(r"[-_ ]", "", column["name"]))
             and not re.search("complian|viscosit", column["name"])]
    if role == "frequency" and len(found) > 1:
        found = [column for column in found if column["unit"].lower() == "rad/s"] or found
    if len(found) != 1:
        titles = ", ".join(repr(column["name"]) for column in columns[:12])
        raise InputError(f"{path} has {'several columns' if found else 'no column'} of {role} "
                         f"among {titles}; title them omega (rad/s), G' (Pa) and G'' (Pa)")
    return found[0]


def _radians(column: Any, given: str | None, path: Path) -> float:
    angular = re.search(r"ang|omega|ω|^w$|kreis", column["name"])
    if given:
        return FREQUENCY_UNITS[given]
    if column["unit"].lower() in ("rad/s", "rad s-1", "rad/sec") or (
            angular and column["unit"] in ("", "1/s", "s-1", "s^-1")):
        return 1.0
    if column["unit"].lower() == "hz":
        return FREQUENCY_UNITS["Hz"]
    raise InputError(f"{path} does not say whether its frequencies are in rad/s or in Hz, which "
                     "differ by 2π; give --frequency-unit")


def read_sweep(path: Path, solver: Solver,
               frequency_unit: str | None = None) -> tuple[Sweep, list[str]]:
    """In SI units, by rising frequency. Also returns what the user should know of it."""
    columns, notes = solver.scan(path, ["--columns"]), []
    if len(columns) == 3 and not any(column["name"] for column in columns):
        notes.append(f"{path} has no titles, so its columns are read as frequency, G' and G''")
    else:
        columns = [_column(columns, role, path) for role in _TITLES]
    for column in columns:
        if column["fault"]:
            raise InputError(column["fault"])
    frequency = np.array(columns[0]["values"], float) * _radians(columns[0], frequency_unit, path)
    if (frequency <= 0).any():
        raise InputError(f"{path} has the frequency {frequency.min():g}; all must be above 0")
    moduli = []
    for name, column in zip(("G'", "G''"), columns[1:]):
        if column["unit"] and column["si_unit"] != "Pa":
            raise InputError(f"{path}: {name} is in '{column['unit']}', which is not one of Pa, "
                             "mPa, kPa, MPa, GPa, dyn/cm²")
        if not column["unit"]:
            notes.append(f"{path} does not say what {name} is in, so it is read as Pa")
        values = np.array(column["values"], float) * (column["factor"] or 1)
        if unusable := int((values <= 0).sum()):
            notes.append(f"{unusable} values of {name} are not above 0, and are left out")
        moduli.append(np.where(values > 0, values, np.nan))
    if np.unique(frequency[np.isfinite(moduli[1])]).size < 3:
        raise InputError(f"{path} has G'' at fewer than three frequencies, which is too few")
    order = np.argsort(frequency)
    return Sweep(frequency[order], moduli[0][order], moduli[1][order]), notes
