#!/usr/bin/env python3
"""Runs every row of the reference tables through the solver, and prints the deviations.

The tables come from independent solvers, those of the linear laws from one built on SUNDIALS IDA;
all but their last digit can be trusted.
The exit status is 1 if a value is outside its tolerance.
"""

import argparse
import csv
import fnmatch
import math
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable, Sequence

import numpy as np

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1] / "postprocess"))

import viscofilm  # noqa: E402
from viscofilm.cli import studies  # noqa: E402
from viscofilm.files import aligned  # noqa: E402
from viscofilm.measure import count_secondary, find_droplets  # noqa: E402
from viscofilm.study.runs import Run  # noqa: E402

RUPTURE_TOLERANCE = 20
RELATIVE_TOLERANCE = 0.005
OLDROYD_TOLERANCES = {"rupture_time": 1e-4, "h_at_crest": 0.002, "h_at_trough": 0.002}
KEYS = {"relaxation_time": "fluid.relaxation_time", "retardation_time": "fluid.retardation_time",
        "slip_length": "substrate.slip_length", "stress": "initial.stress",
        "initial_angle": "initial.angle", "contact_angle": "substrate.contact_angle",
        "length": "domain.length", "thickness": "initial.thickness",
        "precursor": "substrate.precursor", "amplitude": "initial.amplitude"}
AFTER_RUPTURE = "rupture+"
#: Solver options for the tables that need more than the defaults; their case files say why.
OPTIONS = {"reduced": ("-ts_type", "film_bdf")}


def thickness(frame: viscofilm.Frame, x: float) -> float:
    """By a cubic through the four nearest cells, mirrored at the walls."""
    length = frame.result.length[0]
    around, h = frame.profile.window(x - length / 2, x + length / 2)
    near = np.argsort(np.abs(around - x))[:4]
    return float(np.polyfit(around[near] - x, h[near], 3)[-1])


def dewetting(result: viscofilm.Result, _: float) -> dict[str, float]:
    half = math.pi / result.setting("initial.wavenumber")
    early, late = result.nearest(result.rupture_time + 450), result[-1]
    return {"rupture_time": result.rupture_time,
            "hole_centre_h_at_rupture_plus_450": thickness(early, half),
            "secondary_at_rupture_plus_450": count_secondary(find_droplets(early.profile)),
            "h_max_at_4e5": late.h.max(), "hole_centre_h_at_4e5": thickness(late, half),
            "secondary_at_4e5": count_secondary(find_droplets(late.profile))}


def reduced(result: viscofilm.Result, _: float) -> dict[str, float]:
    frames = {f"rupture_plus_{delay:g}": result.nearest(result.rupture_time + delay)
              for delay in result.setting("output.after_rupture")} | {"4e5": result[-1]}
    return {"rupture_time": result.rupture_time,
            **{f"secondary_at_{name}": count_secondary(find_droplets(frame.profile))
               for name, frame in frames.items()}}


def thin_film(result: viscofilm.Result, time: float) -> dict[str, float]:
    frame, half = result.nearest(time), math.pi / result.setting("initial.wavenumber")
    return {"h_at_crest": thickness(frame, 0), "h_at_trough": thickness(frame, half)}


def oldroyd(result: viscofilm.Result, time: float) -> dict[str, float]:
    return {"rupture_time": result.rupture_time, **thin_film(result, time)}


def drops(result: viscofilm.Result, time: float) -> dict[str, float]:
    return {name: result.series.at(name, time)
            for name in ("h_max", "contact_line", "dynamic_angle")}


Measure = Callable[[viscofilm.Result, float], dict[str, float]]
TABLES: dict[str, Measure] = {"dewetting": dewetting, "reduced": reduced, "thin_film": thin_film,
                              "drops": drops, "oldroyd": oldroyd}


@dataclass
class Check:
    """The rows of a table that one run answers."""

    name: str
    table: str
    settings: dict[str, Any]
    rows: list[dict[str, str]] = field(default_factory=list)


def checks() -> list[Check]:
    found: dict[str, Check] = {}
    for table in TABLES:
        for row in csv.DictReader((HERE / f"{table}.csv").read_text().splitlines()):
            settings = {KEYS[column]: row.pop(column) for column in list(row) if column in KEYS}
            name = "_".join([table, *settings.values()])
            found.setdefault(name, Check(name, table, settings)).rows.append(row)
    for check in found.values():
        times = [row["time"] for row in check.rows if "time" in row]
        if times and times[0].startswith(AFTER_RUPTURE):
            check.settings |= {"time.end": 4e5, "time.stop_at": "rupture",
                               "output.after_rupture": f"[{times[0].removeprefix(AFTER_RUPTURE)}]"}
        elif times:
            check.settings |= {"time.end": times[-1], "output.times": f"[{', '.join(times)}]"}
    return list(found.values())


def judge(table: str, quantity: str, value: float, expected: float) -> tuple[str, bool]:
    """The deviation as text, and whether it is allowed."""
    if table == "oldroyd":
        deviation = value / expected - 1
        return f"{deviation:+.1e}", abs(deviation) <= OLDROYD_TOLERANCES[quantity]
    if quantity == "rupture_time":
        return f"{value - expected:+.1f}", abs(value - expected) <= RUPTURE_TOLERANCE
    if quantity.startswith("secondary"):
        return f"{value - expected:+.0f}", value == expected
    return f"{value / expected - 1:+.3%}", abs(value / expected - 1) <= RELATIVE_TOLERANCE


def compare(check: Check, run: Run) -> list[list[Any]]:
    outcome = run.outcome()
    if outcome.status != "complete":
        return [[check.name, "", outcome.status, None, None, outcome.reason, "FAILED"]]
    lines = []
    with viscofilm.open(run.result) as result:
        for row in check.rows:
            time = row.get("time", "nan")
            origin = result.rupture_time if time.startswith(AFTER_RUPTURE) else 0
            measured = TABLES[check.table](result, origin + float(time.removeprefix(AFTER_RUPTURE)))
            for quantity in (column for column in row if column != "time" and row[column]):
                deviation, allowed = judge(check.table, quantity, measured[quantity],
                                           float(row[quantity]))
                lines.append([check.name, row.get("time", ""), quantity, measured[quantity],
                              row[quantity], deviation, "ok" if allowed else "FAILED"])
    return lines


def main(words: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mesh", choices=("uniform", "adaptive"), default="uniform")
    parser.add_argument("--only", nargs="+", default=["*"], metavar="NAME",
                        help="tables, or runs as --list names them; * matches anything")
    parser.add_argument("--list", action="store_true", help="print the names of the runs")
    parser.add_argument("--set", type=studies.assignment, action="append", default=[],
                        metavar="KEY=VALUE", help="for every run")
    parser.add_argument("--folder", type=Path, help="keep the runs here, and reuse them")
    studies.declare_runner(parser)
    split = words.index("--") if "--" in words else len(words)
    arguments = parser.parse_args(words[:split])
    chosen = [check for check in checks() if any(
        pattern == check.table or fnmatch.fnmatch(check.name, pattern)
        for pattern in arguments.only)]
    if not chosen:
        parser.error("--only matches no run; see --list")
    if arguments.list:
        print(*(check.name for check in chosen), sep="\n")
        return 0
    built = HERE.parents[1] / "build" / "viscofilm"
    try:
        runner = studies.runner(arguments)
    except viscofilm.InputError as error:
        if arguments.solver or not built.is_file():
            parser.error(str(error))
        arguments.solver = str(built)
        runner = studies.runner(arguments)

    with tempfile.TemporaryDirectory() as scratch:
        runs = [Run(arguments.folder or Path(scratch), check.name, HERE / f"{check.table}.yaml",
                    {"domain.mesh": arguments.mesh, **check.settings, **dict(arguments.set)},
                    (*OPTIONS.get(check.table, ()), *words[split + 1:])) for check in chosen]
        runner.complete(runs)
        lines = [line for check, run in zip(chosen, runs) for line in compare(check, run)]
    print(aligned([["run", "t", "quantity", "value", "reference", "deviation", ""], *lines]))
    failed = sum(line[-1] != "ok" for line in lines)
    print(f"{len(lines) - failed} of {len(lines)} values are within their tolerance")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
