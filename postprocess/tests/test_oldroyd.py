"""Oldroyd-B films against theory, the linear law and an independent solver."""

import copy
import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.polynomial import legendre
from PIL import Image
from pytest import approx

import viscofilm
from viscofilm.measure import growth_rate, interior

pytestmark = pytest.mark.usefixtures("program")

FILM = {"fluid": {"law": "oldroyd-b", "relaxation_time": 30, "retardation_time": 2},
        "substrate": {"contact_angle": 45, "precursor": 0.06},
        "domain": {"wavelengths": 0.5, "cells": 64},
        "initial": {"thickness": 0.1, "amplitude": 0.1, "stress": "unstressed"},
        "time": {"end": 250, "tolerance": 1e-7}}
MESHES = pytest.mark.parametrize("mesh", ["uniform", "adaptive"])


def film(**keys):
    case = copy.deepcopy(FILM)
    for key, value in keys.items():
        section, name = key.split("__")
        case.setdefault(section, {})[name] = value
    return case


def at_nodes(frame, name):
    return np.array([frame[f"{name}_{node + 1}"]
                     for node in range(len(frame.result.attrs["depth_nodes"]))])


@MESHES
@pytest.mark.parametrize("slip, gravity", [(0, 0), (0.05, 2)])
def test_a_small_ripple_grows_at_the_dispersion_relation_s_rate(mesh, slip, gravity):
    h, k, ratio = 0.12, 1.5, 0.5
    result = viscofilm.run(film(
        initial__thickness=h, initial__amplitude=1e-5, initial__wavenumber=k, time__end=1500,
        substrate__slip_length=slip, gravity__strength=gravity, domain__mesh=mesh))
    drive = 2 * (1 - np.cos(np.pi / 4)) / 0.06 * (2 * ratio**2 - 3 * ratio**3) / h - gravity
    a = k**4 - k**2 * drive
    viscous, elastic = a * (h**3 / 3 + slip * h**2), a * h**3 / 3 * 28
    assert growth_rate(result) == approx(
        np.roots([2, 1 + 2 * viscous + elastic, viscous]).max(), rel=1e-3)


def test_small_amplitudes_tend_to_the_linear_law():
    def difference(amplitude):
        deep, linear = (viscofilm.run(film(fluid__law=law, initial__amplitude=amplitude,
                                           domain__mesh="adaptive"))[-1].h
                        for law in ("oldroyd-b", "linear"))
        return np.abs(deep - linear).max() / np.ptp(linear)

    assert difference(0.002) < difference(0.02) / 8 and difference(0.002) < 2e-4


def test_equal_times_are_newtonian():
    deep, newtonian = (viscofilm.run(film(fluid__law=law, fluid__retardation_time=30,
                                          domain__mesh="adaptive", substrate__slip_length=0.02))
                       for law in ("oldroyd-b", "linear"))
    assert deep[-1].h == approx(newtonian[-1].h, rel=1e-6)
    assert not at_nodes(deep[-1], "tau_xx").any()


@MESHES
def test_steady_flow_down_a_slope_has_its_exact_stresses_in_si_units(mesh):
    h, weight, slip, viscosity, relaxation = 1e-4, 1000 * 9.81 * np.sin(np.radians(30)), 2e-5, 2, 3
    frame = viscofilm.run({
        "units": {"viscosity": viscosity, "surface_tension": 0.03, "density": 1000},
        "fluid": {"law": "oldroyd-b", "relaxation_time": relaxation, "retardation_time": 0.6},
        "substrate": {"contact_angle": 0, "precursor": 1e-6, "slip_length": slip},
        "gravity": {"strength": 9.81, "tilt": 30},
        "domain": {"length": 1e-3, "cells": 8, "boundary": "periodic", "mesh": mesh},
        "initial": {"thickness": h, "amplitude": 0}, "time": {"end": 1e3}})[-1]
    z = h * np.array(frame.result.attrs["depth_nodes"])[:, None] + np.zeros(8)
    rate = weight * (h - z) / viscosity
    assert at_nodes(frame, "u") == approx(weight * (h * z - z**2 / 2 + slip * h) / viscosity)
    assert at_nodes(frame, "tau_xz") == approx(0.8 * viscosity * rate)
    assert at_nodes(frame, "tau_xx") == approx(2 * 0.8 * viscosity * relaxation * rate**2)
    assert at_nodes(frame, "tau_zz") == approx(0 * z, abs=1e-10)
    assert (frame.result.units("tau_xx_1"), frame.result.units("u_1")) == ("Pa", "m s-1")
    inside = interior(frame)
    assert inside.stream_function[-1] == approx(weight * (h**3 / 3 + slip * h**2) / viscosity)
    wall = relaxation * weight * h / viscosity
    assert inside.stretch[0]**2 == approx(1 + wall**2 + wall * np.hypot(1, wall))


@MESHES
def test_the_energy_falls_by_what_is_dissipated(mesh):
    slip, solvent = 0.01, 2 / 300
    result = viscofilm.run(film(
        fluid__relaxation_time=300, initial__amplitude=0.3, substrate__slip_length=slip,
        domain__cells=200, domain__mesh=mesh, time__end=30, time__tolerance=1e-9))
    frame, series = result[-1], result.series
    nodes, weights = legendre.leggauss(8)
    speed = np.linalg.solve(legendre.legvander(nodes, 7), at_nodes(frame, "u"))
    u_sigma = 2 * legendre.legval(nodes, legendre.legder(speed)).T
    dissipated = (weights / 2 @ (solvent * u_sigma**2 / frame.h
                                 + frame.h * at_nodes(frame, "tau_xx") / (2 * 300))
                  + legendre.legval(-1, speed)**2 / slip) @ np.diff(frame.faces)
    times = series["time"][-4:] - 30
    assert np.polyfit(times, series["energy"][-4:], 3)[2] == approx(-dissipated, rel=2e-3)
    assert np.diff(series["energy"]).max() < 1e-15
    assert np.abs(series["mass"] / series["mass"][0] - 1).max() < 1e-13


@MESHES
def test_second_order_in_x(mesh):
    estimate = viscofilm.converge(film(domain__mesh=mesh, domain__cells=32, time__tolerance=1e-9),
                                  levels=3, jobs=1)["h_max"]
    assert estimate.order == approx(2, abs=0.2)
    assert estimate.value == approx(0.1315987, abs=min(estimate.error, 2e-6))


def test_convergence_in_depth():
    case = film(fluid__relaxation_time=300, initial__amplitude=0.3, time__end=100)
    heights = [viscofilm.run(case | {"fluid": case["fluid"] | {"depth_nodes": nodes}})[-1].h.min()
               for nodes in (3, 6, 12, 24)]
    changes = np.abs(np.diff(heights))
    assert changes[2] < changes[1] / 3 < changes[0] / 9
    estimate = viscofilm.converge(case, "depth", values=[3, 6, 12], jobs=1)["h_min"]
    assert abs(estimate.value - heights[-1]) < estimate.error < 1e-3


@pytest.mark.parametrize("boundary", ["wall", "periodic"])
def test_ranks_and_a_restart_change_nothing(boundary, tmp_path, program):
    case = film(domain__boundary=boundary, domain__wavelengths=1, domain__mesh="adaptive",
                time__tolerance=1e-5, initial__noise=0.02)
    whole = viscofilm.run(case)[-1]
    viscofilm.run(case | {"time": {"end": 100, "tolerance": 1e-5}}, tmp_path / "a.h5",
                  ranks=3).close()
    subprocess.run(["mpiexec", "-n", "2", program, "resume", tmp_path / "a.h5", "--set",
                    "time.end=250"], check=True, capture_output=True, timeout=60)
    resumed = viscofilm.open(tmp_path / "a.h5")[-1]
    assert resumed.h == approx(whole.h, rel=1e-5)
    assert resumed["tau_xz_1"] == approx(whole["tau_xz_1"], abs=1e-3 * whole["tau_xz_1"].max())


@pytest.mark.parametrize("key, value", [
    ("domain__geometry", "axisymmetric"), ("domain__geometry", "surface"),
    ("domain__boundary", "open"), ("fluid__retardation_time", 0), ("initial__stress", "at-rest"),
    ("substrate__height", "0.01*x"), ("forcing__shear", 1), ("evaporation__rate", 0.1),
    ("thermal__energy", 1e-6), ("fluid__depth_nodes", 1)])
def test_other_combinations_are_refused_by_name(key, value):
    with pytest.raises(viscofilm.InputError, match=key.replace("__", ".")):
        viscofilm.run(film(**{key: value}))


def test_an_advancing_line_is_named_as_unresolved_and_drawn(post, program):
    drop = {"fluid": {"law": "oldroyd-b", "relaxation_time": 15, "retardation_time": 0.01},
            "substrate": {"contact_angle": 15, "precursor": 0.005},
            "domain": {"length": 4, "mesh": "adaptive", "cells": 300},
            "initial": {"shape": "drop"}, "time": {"end": 100}}
    Path("drop.yaml").write_text(json.dumps(drop))
    said = subprocess.run([program, "run", "drop.yaml"], check=True, capture_output=True,
                          encoding="utf-8", timeout=120).stderr
    result = viscofilm.open("drop.h5")
    assert "not resolved in depth" in said and "no longer positive" in said
    assert "strained" not in said and result[-1].h.max() == approx(0.3505, rel=3e-3)
    assert len(viscofilm.measure.warnings(result)) == 2
    for words in ([], ["--kind", "inside", "--times", "0,100"]):
        post("plot", "drop.h5", "-o", "drop.png", "--dpi", 40, *words)
        assert np.asarray(Image.open("drop.png")).std() > 10


def test_only_the_linear_laws_leave_droplets(post):
    post("laws", "--quick", "--jobs", 1, "--dpi", 40)
    rows = [line.strip("| ").split(" | ")
            for line in Path("laws-quick/laws.md").read_text().splitlines()]
    printed, reduced, deep = next(row[1:] for row in rows if "in any frame, λ1 = 10" in row[0])
    assert int(printed) >= 1 and int(reduced) > 5 and int(deep) == 0
    assert np.asarray(Image.open("laws-quick/laws-film.png")).std() > 10
