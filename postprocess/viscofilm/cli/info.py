"""viscofilm-post info"""

import argparse
import json
from pathlib import Path
from typing import Any

from ..files import aligned
from ..measure import measurements, units_of, warnings
from ..result import Result, open
from . import shared


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("result", type=Path, metavar="RESULT.h5")
    parser.add_argument("--json", action="store_true", help="print one JSON object, for scripts")
    shared.declare_fit(parser)


def _description(result: Result) -> list[tuple[str, Any]]:
    attrs = result.attrs
    cells, length = (" × ".join(f"{side:.8g}" for side in sides)
                     for sides in (result.shape[::-1], result.length))
    frames = f", t = {result.times[0]:.8g} to {result.times[-1]:.8g}" if len(result) else ""
    physics = {**result.setting("fluid", {}), **result.setting("substrate", {})}
    return [
        ("result", result.path), ("status", result.status),
        ("domain", f"{result.geometry}, {attrs['boundary']}, length {length}, "
                   f"{cells} {result.mesh} cells"),
        ("physics", ", ".join(f"{key} {value:g}" for key, value in physics.items()
                              if isinstance(value, (int, float)))),
        ("frames", f"{len(result)}{frames}"), ("solver", attrs.get("solver")),
        ("work", f"{attrs['steps']} steps ({attrs['rejected_steps']} rejected), "
                 f"{attrs['newton_iterations']} Newton iterations, "
                 f"{attrs['solve_seconds']:.3g} s on {attrs['ranks']} "
                 + ("rank" if attrs["ranks"] == 1 else "ranks")),
    ]


def run(arguments: argparse.Namespace) -> None:
    with open(arguments.result) as result:
        measured, notes = measurements(result, arguments.fit_times), warnings(result)
        if arguments.json:
            attrs = {name: None if value != value else value
                     for name, value in result.attrs.items()}
            print(json.dumps({**attrs, "case": result.case, "cells": result.shape[::-1],
                              "frames": len(result), "measurements": measured,
                              "warnings": notes}, indent=1))
            return
        rows = [(name, value, units_of(name, result)) for name, value in measured.items()]
        print(aligned(_description(result)), aligned(rows), sep="\n\n")
        for note in notes:
            shared.warn(note)
