"""Counts how often the error bars of a fit cover the truth, on the stepped film with fresh noise.

    viscofilm-post python tests/reference/fit_coverage.py [FITS]
"""

import contextlib
import io
import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import viscofilm
from viscofilm.cli.main import main

TRUTH = {"units.viscosity": 2.5e6, "substrate.slip_length": 3e-8}
X = np.linspace(4e-6, 16e-6, 241)
NOISE = 2e-10


def exact_profiles():
    fine = {**TRUTH, "domain.cells": 6400, "time.tolerance": 1e-8}
    with viscofilm.run("stepped-film", settings=fine, progress=False) as result:
        return {frame.time: np.interp(X, frame.x, frame.h) for frame in list(result)[1:]}


def misses(profiles, seed, folder):
    """How many standard errors each fitted value is from the truth."""
    random = np.random.default_rng(seed)
    for at, h in profiles.items():
        np.savetxt(folder / f"{at}.csv", np.column_stack([X, h + random.normal(0, NOISE, X.size)]),
                   delimiter=",", header="x (m),h (m)", comments="")
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        status = main(["fit", "stepped-film", "--output", str(folder), "--free", *TRUTH,
                       "--data", *(f"{at}={folder / f'{at}.csv'}" for at in profiles)])
    if status != 0:
        sys.exit(f"the fit with seed {seed} ended with status {status}")
    found = json.loads((folder / "fit.json").read_text())["parameters"]
    return [(found[key]["value"] - truth) / found[key]["error"] for key, truth in TRUTH.items()]


if __name__ == "__main__":
    fits, profiles, start = int((sys.argv[1:] or [100])[0]), exact_profiles(), time.monotonic()
    with tempfile.TemporaryDirectory() as scratch:
        table = np.array([misses(profiles, seed, Path(scratch)) for seed in range(fits)])
    print(f"{fits} fits of {(time.monotonic() - start) / fits:.1f} s each")
    for key, column in zip(TRUTH, table.T):
        print(f"{key}: {np.mean(abs(column) < 1):.0%} within one standard error (68% expected), "
              f"{np.mean(abs(column) < 2):.0%} within two (95%); mean miss {column.mean():+.2f}")
