"""Each law, material and condition of an experiment on every grid: against an independent solver,
in SI units, and stopped and resumed."""

import copy
import re
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
import yaml
from runs.small_runs import Leash, assert_identical, load
from scipy.interpolate import CubicSpline

REFERENCE = yaml.safe_load((Path(__file__).parents[1] / "reference" / "physics.yaml").read_text())
GRIDS = ("uniform", "adaptive", "surface")
LENGTH = 2.4
POINTS = np.arange(16) * LENGTH / 16
BDF = ("-ts_type", "film_bdf")

# The last has evaporation, heating, shear and topography.
every_key = pytest.mark.parametrize("physics", ["reduced", "spectrum", "potential", "together"])


def case_on(grid, physics, cells=None):
    """A surface is two cells wide, and the film varies along its x unless it is turned."""
    case = copy.deepcopy(REFERENCE[physics]["case"])
    domain = case["domain"]
    domain["cells"] = cells or domain["cells"]
    if grid == "adaptive":
        domain["mesh"] = "adaptive"
    elif grid != "uniform":
        order = 1 if grid == "surface" else -1
        domain |= {
            "geometry": "surface",
            "length": [LENGTH, 2 * LENGTH / domain["cells"]][::order],
            "cells": [domain["cells"], 2][::order],
        }
    if grid == "turned surface":
        for section in (case["initial"], case["substrate"]):
            if "height" in section:
                section["height"] = section["height"].replace("x", "y")
    return case


@pytest.fixture
def written(tmp_path):
    """written(case, "name") saves the case as name.yaml, whose result is name.h5."""

    def write(case, name="film"):
        (tmp_path / f"{name}.yaml").write_text(yaml.safe_dump(case))
        return f"{name}.yaml"

    return write


def at_points(result, frame):
    """h at POINTS, in a row for each line of cells."""
    h, x = result["h"][frame], result["x"]
    if h.ndim == 2 and h.shape[0] > h.shape[1]:
        h, x = h.T, result["y"]
    x, h = x[frame] if x.ndim == 2 else x, np.atleast_2d(h)
    return CubicSpline([*x, x[0] + LENGTH], np.c_[h, h[:, 0]], axis=1, bc_type="periodic")(POINTS)


@pytest.mark.parametrize("grid, physics", [
    (grid, physics) for grid in [*GRIDS, "turned surface"] for physics in REFERENCE
    if grid in GRIDS or "forcing" not in REFERENCE[physics]["case"]  # shear is along x
])
def test_the_film_is_that_of_an_independent_solver(viscofilm, written, tmp_path, grid, physics):
    viscofilm("run", written(case_on(grid, physics)))
    result = load(tmp_path / "film.h5")
    assert list(result["time"]) == [0, 5, 30, 100]
    worst = max(
        np.abs(at_points(result, frame) / expected - 1).max()
        for frame, expected in enumerate(REFERENCE[physics]["h"], 1)
    )
    print(f"{physics}, {grid}: largest relative deviation {worst:.1e}")
    assert worst < 1e-4
    held = result["series/mass"] + result.get("series/evaporated", 0)
    assert np.abs(held / held[0] - 1).max() < 1e-11


METRES, VISCOSITY, TENSION = 3e-7, 1200.0, 0.03
SECONDS, PASCALS = VISCOSITY * METRES / TENSION, TENSION / METRES


def in_si_units(case):
    """The solver picks another unit of length than METRES, so none of its numbers stay the same."""
    case = copy.deepcopy(case)
    case["units"] = {"viscosity": VISCOSITY, "surface_tension": TENSION}
    for section, key, unit in [
        ("fluid", "relaxation_time", SECONDS),
        ("fluid", "retardation_time", SECONDS),
        ("substrate", "precursor", METRES),
        ("substrate", "slip_length", METRES),
        ("forcing", "shear", PASCALS),
        ("heating", "marangoni", TENSION),
        ("heating", "biot", 1 / METRES),
        ("evaporation", "rate", METRES / SECONDS),
        ("evaporation", "kelvin", METRES / SECONDS / PASCALS),
        ("domain", "length", METRES),
        ("time", "end", SECONDS),
        ("output", "times", SECONDS),
    ]:
        if key in case.get(section, {}):
            case[section][key] = np.multiply(case[section][key], unit).tolist()
    for section, key, unit in [
        ("initial", "height", METRES),
        ("substrate", "height", METRES),
        ("substrate", "disjoining_pressure", PASCALS),
    ]:
        if key in case[section]:
            formula = re.sub(r"\b[xh]\b", rf"(\g<0>/{METRES})", case[section][key])
            case[section][key] = f"{unit}*({formula})"
    if spectrum := case["fluid"].get("spectrum"):
        times = np.multiply(spectrum["times"], SECONDS)
        moduli = np.multiply(spectrum["shares"], VISCOSITY) / times
        case["fluid"]["spectrum"] = {"times": times.tolist(), "moduli": moduli.tolist()}
    return case


@every_key
@pytest.mark.parametrize("grid", GRIDS)
def test_si_units_give_the_same_film(viscofilm, written, tmp_path, grid, physics):
    case = case_on(grid, physics, cells=96)
    case["time"]["tolerance"] = 1e-8
    viscofilm("run", written(case), *BDF)
    viscofilm("run", written(in_si_units(case), "si"), *BDF)
    plain, si = load(tmp_path / "film.h5"), load(tmp_path / "si.h5")
    assert abs(si["length_scale"] / METRES - 1) > 0.1
    np.testing.assert_allclose(si["time"] / SECONDS, plain["time"], rtol=1e-12)
    np.testing.assert_allclose(si["h"] / METRES, plain["h"], rtol=1e-7)
    np.testing.assert_allclose(si["pressure"] / PASCALS, plain["pressure"], rtol=0, atol=1e-5)


@every_key
@pytest.mark.parametrize("grid", GRIDS)
def test_a_stopped_run_goes_on_as_an_unbroken_one(
    viscofilm, start_viscofilm, written, tmp_path, grid, physics
):
    case = case_on(grid, physics, cells=32)
    case["time"] = {"end": 30, "tolerance": 1e-8}
    case["output"] = {"times": [5, 20]}
    if "spectrum" not in case["fluid"]:
        case["initial"]["stress"] = "at-rest"  # then the start's flux has to be restored too
    arguments = ("run", written(case), *BDF, "-ts_adapt_dt_max", 0.02)
    viscofilm(*arguments, "--output", "unbroken.h5")
    unbroken = load(tmp_path / "unbroken.h5")

    leash = Leash(tmp_path)
    run = start_viscofilm(*arguments, "--output", "same/film.h5", *leash.options)
    leash.advance(100)
    leash.signal(run, signal.SIGTERM)
    assert leash.release(run).returncode == 85
    leash.close()
    shutil.copytree(tmp_path / "same", tmp_path / "other")

    viscofilm("resume", "same/film.h5", *Leash.OFF)
    assert_identical(load(tmp_path / "same" / "film.h5"), unbroken)
    viscofilm("resume", "other/film.h5", *Leash.OFF, "-ts_adapt_dt_max", 1, ranks=2)
    other = load(tmp_path / "other" / "film.h5")
    np.testing.assert_allclose(other["h"], unbroken["h"], rtol=1e-6)
