"""viscofilm-post converge"""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np

from ..draw import style
from ..draw.studies import ladder_figure
from ..errors import InputError
from ..files import aligned, write_csv
from ..result import open
from ..solver import SOLVER_FAILURE
from ..study.extrapolation import extrapolate
from ..study.runs import COSTS
from . import shared, studies

# These describe the run or a fit, and have no limit to find.
NOT_EXTRAPOLATED = (*COSTS, "mass_drift", "_uncertainty", "_from_time", "_to_time", "_ca")


def declare(parser: argparse.ArgumentParser) -> None:
    studies.declare_study(parser, "converge")
    parser.add_argument("--ladder", choices=("cells", "tolerance"), default="cells",
                        help="what is refined, starting from the case's own (default: cells)")
    parser.add_argument("--levels", type=shared.between(3, 20), metavar="N",
                        help="the number of rungs (default: 4)")
    parser.add_argument("--ratio", type=shared.positive,
                        help="between rungs (default: 2 for cells, 10 for tolerances)")
    parser.add_argument("--values", type=shared.numbers, metavar="V1,V2,...",
                        help="the rungs themselves: cells along x, or tolerances")
    studies.declare_runner(parser)


def _ladder(arguments: argparse.Namespace,
            resolved: dict[str, Any]) -> dict[float, dict[str, Any]]:
    """The settings of each rung, coarsest first."""
    if arguments.values and (arguments.levels or arguments.ratio):
        raise InputError("--values takes the place of --levels and --ratio")
    if arguments.ratio and not 1 < arguments.ratio <= 1000:
        raise InputError("--ratio must be above 1 and at most 1000")
    if min(arguments.values or [1]) <= 0:
        raise InputError("--values must be above zero")
    steps = np.arange(arguments.levels or 4.0)
    if arguments.ladder == "tolerance":
        values = arguments.values or resolved["time"]["tolerance"] / (arguments.ratio or 10.)**steps
        ladder = {float(f"{value:.6g}"): {"time.tolerance": f"{value:.6g}"}
                  for value in sorted(values, reverse=True)}
    else:
        cells = np.atleast_1d(resolved["domain"]["cells"])
        values = arguments.values or cells[0] * (arguments.ratio or 2.)**steps
        ladder = {round(value): {"domain.cells": str([round(value * n / cells[0]) for n in cells])
                                 if cells.size > 1 else str(round(value))}
                  for value in sorted(values)}
    if len(ladder) < 3:
        raise InputError("a ladder needs three different rungs")
    return ladder


def run(arguments: argparse.Namespace) -> int:
    base, runner = studies.base_run(arguments), studies.runner(arguments)
    resolved = runner.solver.resolve(base.case, base.settings)
    base, by_cells = studies.with_inputs(base, resolved), arguments.ladder == "cells"
    runs = {rung: replace(base, label=f"{arguments.ladder}={rung}",
                          settings={**base.settings, **settings})
            for rung, settings in _ladder(arguments, resolved).items()}
    status = runner.complete(list(runs.values()))
    outcomes = {rung: run.outcome(measured=True) for rung, run in runs.items()}
    for rung, outcome in outcomes.items():
        if outcome.status != "complete":
            shared.warn(f"{runs[rung].label} is left out: {outcome.reason or outcome.status}")
    studies.pass_on_warnings(list(runs.values())[::-1])
    measured = {rung: outcome.values for rung, outcome in outcomes.items() if outcome.values}
    if len(measured) < 3:
        shared.warn("fewer than three runs are complete, which is too few to extrapolate")
        return status or SOLVER_FAILURE

    rungs, rows = list(measured), list(measured.values())
    sizes = [1 / rung if by_cells else rung for rung in rungs]
    columns = {name: [row.get(name, np.nan) for row in rows] for name in rows[-1]
               if not name.endswith(NOT_EXTRAPOLATED)}
    for name in [name for name, values in columns.items() if np.isnan(values[-3:]).any()]:
        shared.warn(f"{name} is not asymptotic: only the finest runs have it")
        del columns[name]
    estimates = {}
    for name, values in columns.items():
        known = 3 if np.isnan(values[-4:]).any() else 4
        estimates[name] = extrapolate(sizes[-known:], values[-known:], 2 if by_cells else None)
    if estimates["end_time"].verdict == "unchanged":
        del estimates["end_time"]

    header = ["measurement", "value", "error", "order", "verdict"]
    table, picture = base.folder / "converge.csv", base.folder / f"converge.{arguments.format}"
    write_csv(table, [*header, *(runs[rung].label for rung in rungs)],
              ([name, each.value, each.error, each.order, each.verdict, *columns[name]]
               for name, each in estimates.items()))
    drawn = studies.shown(arguments.measure, {name: columns[name] for name in estimates})
    print(aligned([header, *([name, f"{each.value:.10g}", f"{each.error:.2g}", round(each.order, 2),
                              each.verdict] for name, each in estimates.items()
                             if name in (arguments.measure or estimates))]))
    if doubted := [name for name in drawn if estimates[name].doubt]:
        other = "time.tolerance" if by_cells else "the grid"
        shared.warn(f"the ladder is not in the asymptotic range for {', '.join(doubted)}; add "
                    f"finer rungs, or refine {other}, whose error may hide that of the ladder")
    with style.applied(), open(runs[rungs[-1]].result) as example:
        style.save(ladder_figure(rungs, sizes, arguments.ladder,
                                 {name: columns[name] for name in drawn}, estimates, example),
                   picture)
    print(table, picture, sep="\n")
    return status
