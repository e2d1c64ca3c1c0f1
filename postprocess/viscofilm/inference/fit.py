"""Adjusts keys of a case to measurements, and judges how well those determine them."""

import json
import shutil
import sys
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Sequence

import numpy as np

from ..errors import InputError, SolverError
from ..files import replacing
from ..profile import Array
from ..result import has_thermal_noise
from .estimation import Estimate, Parameter, estimate
from .film_model import FilmModel

INSEPARABLE = 0.99  # a correlation


@dataclass(frozen=True)
class Fit:
    names: Sequence[str]
    estimate: Estimate
    grid_errors: Array  # what the cells' size is likely to have added to each value
    warnings: Sequence[str]
    runs: int

    def write(self, path: Path) -> None:
        found = self.estimate
        record = {
            "parameters": {
                name: {"value": value, "error": error, "grid_error": None if grid != grid else grid}
                for name, value, error, grid in zip(self.names, found.values, found.errors,
                                                    self.grid_errors)},
            "correlations": {name: dict(zip(self.names, row))
                             for name, row in zip(self.names, found.correlations)},
            "residual_rms": float(np.sqrt(np.mean(found.residuals**2))),
            "points": found.residuals.size, "runs": self.runs, "converged": bool(found.converged),
            "warnings": list(self.warnings)}
        # JSON has no word for infinity, but every parser reads this number as that.
        text = json.dumps(record, indent=1).replace('"error": Infinity', '"error": 1e999')
        with replacing(path) as draft:
            draft.write_text(text + "\n", encoding="utf-8")


def _doubts(names: Sequence[str], found: Estimate, grid_errors: Array) -> list[str]:
    notes = [] if found.converged else [
        "the fit has not converged; start it again from these values, or free fewer keys"]
    tied = set()
    for one, other in combinations(range(len(names)), 2):
        if abs(correlation := found.correlations[one, other]) > INSEPARABLE:
            tied |= {one, other}
            notes.append(f"the data cannot tell {names[one]} and {names[other]} apart: their "
                         f"correlation is {correlation:.4f}. Fix one, or add data at other times")
    for index, (name, value, error) in enumerate(zip(names, found.values, found.errors)):
        if index not in tied and np.isinf(error):
            notes.append(f"the data do not determine {name}: it has no effect on them, or none "
                         "that the other keys cannot undo")
        elif index not in tied and error > abs(value) / 2:
            notes.append(f"the data hardly determine {name}, so its error is only a rough guide")
        if grid_errors[index] > max(error, 1e-4 * abs(value)):
            notes.append(f"the grid moves {name} by about {grid_errors[index]:.2g}, more than its "
                         "standard error; use more domain.cells")
    if found.widening > 1:
        notes.append(f"neighbouring residuals are alike, so the errors are widened "
                     f"{found.widening:.2g} times; the noise is correlated, or the model or its "
                     "start does not describe the film")
    return notes


def fit(model: FilmModel, parameters: Sequence[Parameter], best: Path) -> Fit:
    """Leaves the run at the fitted values in `best`."""
    if sum(each.h.size for each in model.data) <= len(parameters):
        raise InputError("the data must have more values than there are keys to fit")
    if has_thermal_noise(model.resolved):
        raise InputError("a film with thermal noise differs from seed to seed, so it cannot be "
                         "fitted point by point; unset it with --set thermal=null")
    model.require_a_start(parameters)

    def reporting(points: Sequence[Array]) -> list[Array | None]:
        found = model(points)
        if model.runs == 1 and found[0] is None:
            raise SolverError(f"the case fails at the first guess: {model.last_failure}")
        if len(points) == 1 and found[0] is not None:
            values = ", ".join(f"{name} {at:.6g}" for name, at in zip(model.names, points[0]))
            print(f"misfit {np.sqrt(np.mean(found[0]**2)):.5g} at {values}", file=sys.stderr)
        return found

    heights = np.concatenate([each.h.ravel() for each in model.data])
    resolution = (0.03 * model.resolved["time"]["tolerance"] * np.ptp(heights)
                  + 1e-12 * np.abs(heights).max())
    found = estimate(parameters, reporting, [each.h.shape for each in model.data], resolution)

    halved = (np.atleast_1d(model.resolved["domain"]["cells"]) + 1) // 2
    runs = [model.run_at(found.values),
            model.run_at(found.values, {"domain.cells": np.maximum(halved, 2).tolist()})]
    fine, coarse = model.residuals_of(runs)
    if fine is None:
        raise SolverError(f"the case fails at the fitted values: {model.last_failure}")
    shutil.copyfile(runs[0].result, best)
    # At second order, half the cells have four times the error.
    grid_errors = (np.full(len(parameters), np.nan) if coarse is None
                   else np.abs(found.response @ (coarse - fine)) / 3)
    return Fit(model.names, found, grid_errors,
               [*runs[0].warnings(), *_doubts(model.names, found, grid_errors)], model.runs)
