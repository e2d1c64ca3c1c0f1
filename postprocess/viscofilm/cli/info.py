"""viscofilm-post info"""

import argparse
import json
from pathlib import Path

from ..errors import DamageError, warn
from ..files import aligned
from ..measure import measurements, units_of, warnings
from ..measure.description import description
from ..result import Result, open
from . import shared


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("result", type=Path, metavar="RESULT.h5")
    parser.add_argument("--json", action="store_true", help="print one JSON object, for scripts")
    parser.add_argument("--quick", action="store_true",
                        help="check only the values that are measured, not the whole file")
    shared.declare_fit(parser)


def _integrity(result: Result, damage: list[str], quick: bool) -> str:
    if damage:
        return "DAMAGED"
    if quick:
        return "not checked as a whole"
    unchecked = result.checked.frames_without_checksums(len(result))
    if not unchecked:
        return "every value matches its checksum"
    return f"no zeroed cells, but {unchecked} of {len(result)} frames have no checksums"


def run(arguments: argparse.Namespace) -> None:
    with open(arguments.result, verify=arguments.quick) as result:
        damage = [] if arguments.quick else result.damage()
        integrity = _integrity(result, damage, arguments.quick)
        measured = {} if damage else measurements(result, arguments.fit_times)
        notes = [] if damage else warnings(result)
        if arguments.json:
            attrs = {name: None if value != value else value
                     for name, value in result.attrs.items()}
            print(json.dumps({**attrs, "case": result.case, "cells": result.shape[::-1],
                              "frames": len(result), "measurements": measured,
                              "warnings": notes, "damage": damage}, indent=1))
        else:
            print(aligned([*description(result), ("integrity", integrity)]))
            if rows := [(name, value, units_of(name, result)) for name, value in measured.items()]:
                print("\n" + aligned(rows))
            for note in notes:
                warn(note)
    if damage:
        raise DamageError("\n  ".join([f"{arguments.result} is damaged:", *damage]))
