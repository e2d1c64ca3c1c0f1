"""The runs of a convergence study, and what they extrapolate to."""

from dataclasses import dataclass, field, replace
from typing import Any, Mapping, Sequence

import numpy as np

from ..errors import InputError
from ..result import has_thermal_noise
from .extrapolation import Estimate, extrapolate
from .runs import COSTS, Run

# These describe the run or a fit, and have no limit to find.
NOT_EXTRAPOLATED = (*COSTS, "mass_drift", "_uncertainty", "_from_time", "_to_time", "_ca")


@dataclass(frozen=True)
class Ladder:
    refined: str = "cells"  # or "tolerance"
    levels: int | None = None
    ratio: float | None = None
    values: Sequence[float] | None = None

    def runs(self, base: Run, resolved: Mapping[str, Any]) -> dict[float, Run]:
        """By their cells along x or their tolerance, coarsest first."""
        base = base.with_inputs(resolved)
        return {rung: replace(base, label=f"{self.refined}={rung}",
                              settings={**base.settings, **settings})
                for rung, settings in self._settings(resolved).items()}

    def _settings(self, resolved: Mapping[str, Any]) -> dict[float, dict[str, Any]]:
        if self.refined not in ("cells", "tolerance"):
            raise InputError(f"a ladder refines cells or tolerance, not '{self.refined}'")
        if self.values and (self.levels or self.ratio):
            raise InputError("--values takes the place of --levels and --ratio")
        if self.ratio and not 1 < self.ratio <= 1000:
            raise InputError("--ratio must be above 1 and at most 1000")
        if min(self.values or [1]) <= 0:
            raise InputError("--values must be above zero")
        if has_thermal_noise(resolved):
            raise InputError("with thermal noise every grid has other random numbers, so single "
                             "runs have no limit; sweep over thermal.seed and domain.cells")
        steps = np.arange(self.levels or 4.0)
        if self.refined == "tolerance":
            values = self.values or resolved["time"]["tolerance"] / (self.ratio or 10.)**steps
            ladder = {float(f"{value:.6g}"): {"time.tolerance": f"{value:.6g}"}
                      for value in sorted(values, reverse=True)}
        else:
            cells = np.atleast_1d(resolved["domain"]["cells"])
            values = self.values or cells[0] * (self.ratio or 2.)**steps
            ladder = {
                round(value): {"domain.cells": str([round(value * n / cells[0]) for n in cells])
                               if cells.size > 1 else str(round(value))}
                for value in sorted(values)}
        if len(ladder) < 3:
            raise InputError("a ladder needs three different rungs")
        return ladder


@dataclass
class Convergence:
    """Without three complete runs it has no estimates."""

    rungs: list[float] = field(default_factory=list)  # of the complete runs
    sizes: list[float] = field(default_factory=list)  # which the error is a power of
    columns: dict[str, list[float]] = field(default_factory=dict)
    estimates: dict[str, Estimate] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def convergence(runs: Mapping[float, Run], by_cells: bool) -> Convergence:
    outcomes = {rung: run.outcome(measured=True) for rung, run in runs.items()}
    found = Convergence(notes=[
        f"{runs[rung].label} is left out: {outcome.reason or outcome.status}"
        for rung, outcome in outcomes.items() if outcome.status != "complete"])
    measured = {rung: outcome.values for rung, outcome in outcomes.items() if outcome.values}
    if len(measured) < 3:
        found.notes.append("fewer than three runs are complete, which is too few to extrapolate")
        return found
    found.rungs, rows = list(measured), list(measured.values())
    found.sizes = [1 / rung if by_cells else rung for rung in found.rungs]
    for name in (name for name in rows[-1] if not name.endswith(NOT_EXTRAPOLATED)):
        values = [row.get(name, np.nan) for row in rows]
        if np.isnan(values[-3:]).any():
            found.notes.append(f"{name} is not asymptotic: only the finest runs have it")
            continue
        known = 3 if np.isnan(values[-4:]).any() else 4
        estimate = extrapolate(found.sizes[-known:], values[-known:], 2 if by_cells else None)
        if name != "end_time" or estimate.verdict != "unchanged":
            found.columns[name], found.estimates[name] = values, estimate
    return found
