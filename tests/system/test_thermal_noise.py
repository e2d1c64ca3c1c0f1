"""Films with thermal noise, against the statistics that theory gives them."""

import signal

import numpy as np
import pytest
import yaml
from runs.small_runs import Leash, load
from scipy.linalg import expm

FLUIDS = {
    "newtonian": {},
    "jeffreys": {"relaxation_time": 10, "retardation_time": 1},
    "three modes": {"spectrum": {"times": [0.5, 3, 20], "shares": [0.2, 0.3, 0.3]}},
}
GRIDS = {
    "line": {"length": 25.6, "cells": 256},
    "surface": {"geometry": "surface", "length": [6, 6], "cells": [16, 16]},
}
RUPTURING = {
    "fluid": FLUIDS["jeffreys"],
    "substrate": {"contact_angle": 30, "precursor": 0.2},
    "thermal": {"energy": 1e-4, "seed": 1},
    "domain": {"wavelengths": 2, "cells": 256, "boundary": "periodic"},
    "time": {"end": 12_000},
    "output": {"every": 1000},
}


def power(frames, lengths):
    """The grid's own k² of every mode but the mean, rising, and its mean |ĥ|² × area."""
    modes = np.fft.fftn(frames, axes=range(1, frames.ndim)) / frames[0].size
    parts = (2 * np.sin(np.pi * np.fft.fftfreq(count)) * count / length
             for count, length in zip(frames.shape[1:], lengths[::-1]))
    squares = sum(part**2 for part in np.meshgrid(*parts, indexing="ij")).ravel()
    order = np.argsort(squares)[1:]
    return squares[order], np.mean(np.abs(modes)**2, axis=0).ravel()[order] * np.prod(lengths)


def in_bands(ratios, count):
    means = [band.mean() for band in np.array_split(ratios, count)]
    print("measured over theory:", np.round(means, 3))
    return means


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("fluid", FLUIDS)
def test_a_stable_film_has_the_same_equilibrium_spectrum_whatever_the_fluid(solve, fluid, grid):
    result = solve({
        "fluid": FLUIDS[fluid],
        "substrate": {"contact_angle": 0, "slip_length": 0.1},
        "gravity": {"strength": 1},
        "thermal": {"energy": 1e-4, "seed": 3},
        "domain": {**GRIDS[grid], "boundary": "periodic"},
        "time": {"end": 2500},
        "output": {"every": 5},
    })
    squares, measured = power(result["h"][20:], result["length"])
    assert in_bands(measured * (squares + 1) / 1e-4, 4) == pytest.approx([1] * 4, abs=0.03)


def linear_power(square, slope, compliance, retardation, time):
    """Of one mode of a film of thickness 1 that starts flat and without stress, for T = 1."""
    k, elastic = np.sqrt(square), compliance / (3 * retardation)
    force = k * (square - slope)
    drift = np.array([[-k * force * (1 / 3 + elastic), -k * elastic],
                      [-force / retardation, -1 / retardation]])
    kick = np.sqrt(6 * retardation / compliance) if compliance else 0
    noise = np.array([[k * np.sqrt(2 / 3), k * elastic * kick], [0, kick / retardation]])
    # The covariance obeys C' = A C + C Aᵀ + B Bᵀ.
    system = np.zeros((5, 5))
    system[:4, :4] = np.kron(drift, np.eye(2)) + np.kron(np.eye(2), drift)
    system[:4, 4] = (noise @ noise.T).ravel()
    return expm(time * system)[0, 4]


@pytest.mark.parametrize("relaxation, retardation", [(1, 1), (40, 4)])
def test_the_spectrum_of_a_flat_unstable_film_grows_as_linear_theory_says(solve, relaxation,
                                                                          retardation):
    result = solve({
        "fluid": {"relaxation_time": relaxation, "retardation_time": retardation},
        "substrate": {"disjoining_pressure": "-0.1/h^3"},
        "thermal": {"energy": 1e-7, "seed": 1},
        "domain": {"length": 2**16, "cells": 2**15, "boundary": "periodic"},
        "initial": {"stress": "unstressed"},
        "time": {"end": 200},
        "output": {"times": [50]},
    })
    for time, h in zip(result["time"][1:], result["h"][1:]):
        squares, measured = power(h[None], result["length"])
        knots = np.linspace(0, 1, 200)**2 * squares[-1]
        theory = [linear_power(knot, 0.3, relaxation - retardation, retardation, time)
                  for knot in knots]
        ratios = measured / (1e-7 * np.interp(squares, knots, theory))
        # The first band grows. Each has 5461 independent modes, and so a scatter of 1.4%.
        assert in_bands(ratios, 3) == pytest.approx([1] * 3, abs=0.05)


@pytest.mark.parametrize("domain", [
    {}, {"geometry": "surface", "wavelengths": [0.5, 0.5], "cells": [44, 44], "boundary": "wall"}])
def test_the_film_stays_positive_and_keeps_its_mass_through_rupture(solve, domain):
    result = solve({**RUPTURING, "domain": {**RUPTURING["domain"], **domain},
                    "time": {"end": 20_000, "stop_at": "rupture"},
                    "output": {"after_rupture": [2500]}})
    assert result["time"][-1] == pytest.approx(result["rupture_time"] + 2500)
    assert 0.1 < result["series/h_min"].min() < 0.25
    assert result["series/mass"] == pytest.approx(result["series/mass"][0], rel=1e-12)


@pytest.mark.parametrize("grid", GRIDS)
def test_a_seed_gives_the_same_film_on_any_ranks(solve, grid):
    case = {**RUPTURING, "domain": {**GRIDS[grid], "boundary": "periodic"}, "time": {"end": 30}}
    alone, shared = (solve(case, ranks=ranks)["h"][-1] for ranks in (1, 3))
    other = solve(case, "--set", "thermal.seed=2")["h"][-1]
    assert np.abs(shared - alone).max() < 1e-4 * np.abs(other - alone).max()


def test_a_run_that_is_stopped_and_extended_is_the_same_run(solve, viscofilm, start_viscofilm,
                                                            tmp_path):
    whole = solve(RUPTURING)
    leash = Leash(tmp_path)
    process = start_viscofilm("run", "case.yaml", "-o", "parts.h5", "--set", "time.end=7777",
                              *leash.options)
    leash.advance(50)
    leash.signal(process, signal.SIGTERM)
    assert leash.release(process).returncode == 85
    leash.close()
    viscofilm("resume", "parts.h5", *Leash.OFF)
    viscofilm("resume", "parts.h5", "--set", "time.end=12000", *Leash.OFF)
    parts = load(tmp_path / "parts.h5")
    assert parts["rupture_time"] == whole["rupture_time"]
    np.testing.assert_array_equal(parts["h"][-1], whole["h"][-1])


def test_a_temperature_gives_the_roughness_of_equipartition_in_metres(solve):
    result = solve({
        "units": {"viscosity": "1 Pa s", "surface_tension": "30 mN/m"},
        "substrate": {"contact_angle": 0, "precursor": "1 nm"},
        "thermal": {"temperature": "300 K"},
        "domain": {"geometry": "surface", "length": ["400 nm"] * 2, "cells": [16, 16],
                   "boundary": "periodic"},
        "initial": {"thickness": "50 nm"},
        "time": {"end": "1 ms"},
        "output": {"frames": 100},
    })
    squares, measured = power(result["h"][10:], result["length"])
    assert np.mean(measured * 0.03 * squares) == pytest.approx(1.380649e-23 * 300, rel=0.03, abs=0)


def test_noise_as_large_as_the_film_is_warned_of(viscofilm):
    assert "very slow" in viscofilm("check", "thermal-film", "--set", "thermal.energy=1").stderr


@pytest.mark.parametrize("words, cause", [
    ("--set domain.mesh=adaptive --set domain.boundary=wall", "needs domain.mesh: uniform"),
    ("--set domain={geometry:\taxisymmetric,boundary:\twall}", "breaks the symmetry"),
    ("--set fluid.retardation_time=0", "needs a fluid with a solvent"),
    ("--set time.stop_at=steady", "never lets the film rest"),
    ("--set thermal.temperature=300", "SI"),
    ("-ts_type bdf", "film_midpoint"),
])
def test_noise_is_refused_where_it_has_no_meaning(viscofilm, tmp_path, words, cause):
    (tmp_path / "case.yaml").write_text(yaml.safe_dump(RUPTURING))
    assert cause in viscofilm("run", "case.yaml", *words.split(" "), status=2).stderr
    assert not (tmp_path / "case.h5").exists()
