"""viscofilm-post sweep"""

import argparse
from dataclasses import astuple
from pathlib import Path
from typing import Mapping, Sequence

from ..draw import style
from ..draw.studies import band_figure, sweep_figure
from ..errors import InputError, warn
from ..files import aligned, write_csv
from ..result import Result, open
from ..solver import DONE, SOLVER_FAILURE, STOPPED, Solver
from ..study import ensemble, sweep
from . import studies

OF_SOLVERS = ("solve_seconds", "steps", "newton_iterations", "krylov_iterations", "h_error",
              "rupture_time_error")


def declare(parser: argparse.ArgumentParser) -> None:
    studies.declare_study(parser, "sweep")
    parser.add_argument("--vary", type=studies.assignment, action="append", default=[],
                        metavar="KEY=V1,V2,...",
                        help="values or ranges FIRST:LAST:STEP; several keys give all combinations")
    parser.add_argument("--options-files", nargs="+", type=Path, default=[], metavar="FILE",
                        help="compare solvers; a folder stands for its .opts files")
    part = parser.add_argument_group("job arrays").add_mutually_exclusive_group()
    part.add_argument("--count", action="store_true", help="print the number of runs")
    part.add_argument("--index", type=int, metavar="I", help="do run I alone, counted from 0")
    part.add_argument("--collect", action="store_true",
                      help="run nothing; make the table and picture of what there is")
    studies.declare_runner(parser)


def _axes(arguments: argparse.Namespace) -> dict[str, list[str]]:
    axes: dict[str, list[str]] = {}
    for key, values in arguments.vary:
        if key in axes or key in dict(arguments.set):
            raise InputError(f"{key} is given twice")
        axes[key] = sweep.parse_values(values)
    solver = Solver.find(arguments.solver)
    arguments.options_files = [solver.locate(path, "options") for path in arguments.options_files]
    for path in arguments.options_files:
        files = sorted(path.glob("*.opts")) if path.is_dir() else [path]
        if not files or not files[0].is_file():
            raise InputError(f"{path}: no such file, nor a folder of .opts files")
        axes.setdefault(sweep.OPTIONS, []).extend(map(str, files))
    if not axes:
        raise InputError("nothing to sweep; give --vary KEY=V1,V2,... or --options-files")
    return axes


def _drop_surface_options(axes: dict[str, list[str]], named: Sequence[Path]) -> None:
    """On a line, a folder's surface-*.opts would only run the default solver under other names."""
    if kept := [file for file in axes.get(sweep.OPTIONS, ())
                if Path(file) in named or not Path(file).name.startswith("surface-")]:
        axes[sweep.OPTIONS] = kept


def _average_seeds(axes: Mapping[str, Sequence[str]], members: Sequence[sweep.Member],
                   rows: Sequence[sweep.Row], names: Sequence[str], example: Result,
                   picture: Path) -> list[ensemble.Group]:
    """Writes the means over any seeds, and their histories."""
    groups = ensemble.groups(axes, members, rows)
    if not groups:
        return groups
    header = [*groups[0].point, "measurement", "runs", "mean", "deviation", "low_95", "high_95"]
    table = [(name, [*group.point.values(), name, *astuple(mean)])
             for group in groups for name, mean in group.means.items()]
    print("\n" + aligned([header, *(row for name, row in table if name in names)]))
    for group in groups:
        for name in names:
            if name in group.means and group.means[name].runs < len(group.runs):
                warn(f"only {group.means[name].runs} of the {len(group.runs)} runs of "
                     f"{group.label or 'the sweep'} have {name}, so its mean is biased")
    tables = picture.with_name("ensemble.csv"), picture.with_name("ensemble-history.csv")
    write_csv(tables[0], header, (row for _, row in table))
    histories = [ensemble.history(group) for group in groups]
    write_csv(tables[1], [*groups[0].point, "time", *header[-6:]],
              ([*group.point.values(), time, name, *astuple(mean)]
               for group, history in zip(groups, histories)
               for name, means in history.items() for time, mean in means.items()))
    bands = picture.with_stem("ensemble")
    style.save(band_figure(groups, histories, example), bands)
    print(*tables, bands, sep="\n")
    return groups


def _collect(arguments: argparse.Namespace, axes: Mapping[str, Sequence[str]],
             members: Sequence[sweep.Member]) -> int:
    folder = members[0].run.folder
    columns, rows = sweep.table(members)
    statuses = {row["status"] for row in rows}
    if statuses == {"not run"}:
        raise InputError(f"{folder} has no run of this sweep")
    write_csv(folder / "sweep.csv", columns, ([row.get(name) for name in columns] for row in rows))
    names = studies.shown(arguments.measure, {name: [row.get(name) for row in rows]
                                              for name in columns[len(axes) + 1:-len(sweep.NOTES)]},
                          OF_SOLVERS if sweep.OPTIONS in axes else studies.TELLING)
    printed = [*axes, "status", *names]
    print(aligned([printed, *([row.get(name) for name in printed] for row in rows)]))
    for member, row in zip(members, rows):
        if row["reason"]:
            warn(f"{member.run.label}: {row['reason']}")
    studies.pass_on_warnings([member.run for member in members])
    if any(each.reference and each.reference.outcome().status != "complete" for each in members):
        warn("errors are missing because a reference run is not complete")
    print(folder / "sweep.csv")
    if names:
        picture = folder / f"sweep.{arguments.format}"
        complete = next(row["result"] for row in rows if row["status"] == "complete")
        numbers = {key: sweep.numbers_on(key, members) for key in axes}
        with style.applied(), open(folder / complete) as example:
            means = _average_seeds(axes, members, rows, names, example, picture)
            style.save(sweep_figure(axes, rows, names, example, numbers, means), picture)
        print(picture)
    if statuses == {"complete"}:
        return DONE
    return SOLVER_FAILURE if statuses <= {"complete", "failed", "damaged"} else STOPPED


def run(arguments: argparse.Namespace) -> int:
    axes, base = _axes(arguments), studies.base_run(arguments)
    runner = studies.runner(arguments, alone=sweep.OPTIONS in axes)
    resolved = sweep.resolve_any(runner.solver, sweep.members(base, axes))
    if resolved["domain"]["geometry"] != "surface" and "domain.geometry" not in axes:
        _drop_surface_options(axes, arguments.options_files)
    members = sweep.members(base.with_inputs(resolved, axes), axes)
    if sweep.OPTIONS in axes:
        members = sweep.with_references(members, resolved["time"]["tolerance"],
                                        runner.solver.high_order_options())
    references = {each.reference.result: each.reference for each in members if each.reference}
    runs = [*(member.run for member in members), *references.values()]
    if arguments.count:
        print(len(runs))
        return DONE
    if arguments.index is not None:
        if not 0 <= arguments.index < len(runs):
            raise InputError(f"--index {arguments.index}: the runs are 0 to {len(runs) - 1}")
        return runner.complete([runs[arguments.index]])
    status = DONE if arguments.collect else runner.complete(runs)
    collected = _collect(arguments, axes, members)
    return status or collected
