"""Runs random cases with two meshes and two schemes, and lists those that fail or disagree."""

import argparse
import copy
import os
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import yaml
from random_cases import random_case

PROGRAM = os.environ.get("VISCOFILM", Path(__file__).parents[2] / "build" / "viscofilm")
HEIGHTS, TIMES = 0.02, 0.03  # what two runs may differ by
MOST_UNIFORM_CELLS = 12_000


class Trouble(Exception):
    """Its first argument is the kind of outcome."""


def solve(case, options, path, seconds):
    path.write_text(yaml.safe_dump(case))
    output = path.with_suffix(".h5")
    done = subprocess.run([PROGRAM, "run", path, "--output", output, "--walltime", str(seconds),
                           *options], capture_output=True, encoding="utf-8", timeout=seconds + 60)
    if done.returncode != 0:
        errors = [line for line in done.stderr.splitlines() if line.startswith("error")]
        raise Trouble("fails" if errors else "is slow", f"{path.stem}: {''.join(errors)}")
    with h5py.File(output) as result:
        run = {name: result["series"][name][:] for name in ("time", "mass", "h_min", "h_max")}
        run |= {"rupture": result.attrs["rupture_time"], "cells": result["h"].shape[1]}
    if run["h_min"].min() <= 0 or np.abs(run["mass"] / run["mass"][0] - 1).max() > 1e-10:
        raise Trouble("is wrong", f"{path.stem}: the film is not positive, or loses mass")
    return run


def second_opinion(case, cells):
    """The θ-scheme: on a uniform grid if one is affordable, or else on more adaptive cells."""
    other = copy.deepcopy(case)
    angle = max(case["substrate"]["contact_angle"], case["initial"].get("angle", 0), 20)
    uniform = 6 * np.radians(angle) * case["domain"]["length"] / case["substrate"]["precursor"]
    if uniform < MOST_UNIFORM_CELLS:
        other["domain"] |= {"mesh": "uniform", "cells": max(round(uniform), 1000)}
    else:
        other["domain"]["cells"] = round(1.25 * cells)
    other["time"]["tolerance"] = 1e-4
    return other


def is_reached(run, other):
    """Whether the last height of one run is one that the other has shortly before its end."""
    end = other["time"][-1]
    lately = np.interp(np.linspace((1 - TIMES) * end, end, 50), other["time"], other["h_max"])
    return (1 - HEIGHTS) * lately.min() <= run["h_max"][-1] <= (1 + HEIGHTS) * lately.max()


def compare(first, second):
    end = first["time"][-1]
    ruptures = np.nan_to_num([first["rupture"], second["rupture"]], nan=end)
    if np.ptp(ruptures) > TIMES * ruptures.max():
        raise Trouble("disagrees", f"rupture at {first['rupture']:.6g}, {second['rupture']:.6g}")
    if not (is_reached(first, second) or is_reached(second, first)):
        raise Trouble("disagrees", f"heights {first['h_max'][-1]:.6g}, {second['h_max'][-1]:.6g}")


def outcome_of(seed, seconds):
    case = random_case(seed)
    with tempfile.TemporaryDirectory() as folder:
        try:
            first = solve(case, [], Path(folder, "bdf.yaml"), seconds)
            compare(first, solve(second_opinion(case, first["cells"]), ["-ts_type", "film_theta"],
                                 Path(folder, "theta.yaml"), seconds))
        except Trouble as trouble:
            return trouble.args
    return "agrees", ""


def main():
    parser = argparse.ArgumentParser("tests/campaign/run", description=__doc__)
    parser.add_argument("--cases", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--seconds", type=int, default=60, help="the limit of a run")
    parser.add_argument("--show", type=int, metavar="SEED", help="only print this case")
    arguments = parser.parse_args()
    if arguments.show is not None:
        print(yaml.safe_dump(random_case(arguments.show), default_flow_style=None), end="")
        return 0
    seeds = range(arguments.first, arguments.first + arguments.cases)
    counts = Counter()
    with ProcessPoolExecutor() as pool:
        outcomes = pool.map(partial(outcome_of, seconds=arguments.seconds), seeds)
        for seed, (kind, details) in zip(seeds, outcomes):
            counts[kind] += 1
            if details:
                print(f"seed {seed} {kind}: {details}", flush=True)
    print(f"Of {len(seeds)} cases:", ", ".join(f"{kind} {count}" for kind, count in counts.items()))
    return 0 if counts["agrees"] >= 0.99 * len(seeds) and not counts["is wrong"] else 1


if __name__ == "__main__":
    sys.exit(main())
