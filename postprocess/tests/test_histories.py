"""Measurements of the series, on histories with known answers."""

import numpy as np
import pytest
from pytest import approx
from synthetic import write_result

import viscofilm
from viscofilm import measure

DROP = {"initial": {"shape": "drop"}}


@pytest.fixture
def result_of(tmp_path):
    return lambda **what: viscofilm.open(write_result(tmp_path / "a.h5", **what))


@pytest.mark.parametrize("rate", [0.3, -0.5])
def test_growth_rate_leaves_out_the_transient_and_the_nonlinear_stage(result_of, rate):
    t = np.linspace(0, 40, 400)
    amplitude = 1e-3 * np.exp(rate * t) * (1 + 0.5 * np.exp(-5 * t))
    amplitude = np.clip(amplitude, 1e-8, 0.1)
    result = result_of(series={"time": t, "h_min": 1 - amplitude, "h_max": 1 + amplitude})
    assert measure.growth_rate(result) == approx(rate, rel=1e-6)


def test_no_growth_rate_without_a_linear_stage(result_of):
    assert "growth_rate" not in measure.measurements(result_of())


def spreading(exponent):
    """x = t^(1/7), with θD³ − θe³ = 9 Ca^exponent."""
    t = np.geomspace(1e-2, 1e3, 3000)
    angle = np.degrees(np.cbrt(np.radians(15)**3 + 9 * (t**(-6 / 7) / 7)**exponent))
    return {"time": t, "contact_line": t**(1 / 7), "dynamic_angle": angle}


@pytest.mark.parametrize("exponent", [1, 0.8])
def test_cox_voinov_exponent(result_of, exponent):
    motion = measure.contact_line_motion(result_of(series=spreading(exponent), case=DROP))
    assert motion.speed == approx(motion.time**(-6 / 7) / 7, rel=1e-3)
    fit = measure.cox_voinov(motion, 15)
    assert (fit.exponent, fit.prefactor) == approx((exponent, 9), rel=1e-4)
    assert fit.uncertainty < 1e-4
    assert measure.cox_voinov(motion, 15, (1, 100)).times == approx((1, 100), rel=0.02)


def test_the_uncertainty_owns_up_to_a_law_that_is_no_power(result_of):
    motion = measure.contact_line_motion(result_of(series=spreading(1), case=DROP))
    fit = measure.cox_voinov(motion, 10)
    assert fit.exponent < 0.95 and fit.uncertainty > 0.05
    assert measure.cox_voinov(motion, 30, (1, 100)) is None


def test_speed_averages_out_the_crossing_of_cells(result_of):
    series = spreading(1)
    series["contact_line"] += 1e-4 * np.sin(2 * np.pi * series["contact_line"] / 0.005)
    motion = measure.contact_line_motion(result_of(series=series, case=DROP))
    assert motion.speed[25:-25] == approx(motion.time[25:-25]**(-6 / 7) / 7, rel=0.01)


def test_capillary_number_has_no_units(result_of):
    result = result_of(series=spreading(1), case=DROP, si=True, length_scale=1e-6, time_scale=1e-3)
    motion = measure.contact_line_motion(result)
    assert motion.capillary == approx(1e3 * motion.speed)


def test_a_line_that_crosses_periodic_ends_keeps_its_speed_and_a_jump_has_none(result_of):
    t = np.linspace(0, 100, 2001)
    line = (0.5 * t) % 20 - 3 * (t > 10)
    motion = measure.contact_line_motion(
        result_of(series={"time": t, "contact_line": line}, case=DROP, boundary="periodic"))
    lost = np.isnan(motion.speed)
    assert motion.speed[~lost] == approx(0.5, rel=3e-3)
    assert lost.any() and motion.time[lost] == approx(10, rel=0.4)


def test_rest_angle(result_of):
    t = np.linspace(0, 20, 500)
    motion = measure.contact_line_motion(
        result_of(series={"time": t, "dynamic_angle": 20 - 5 * np.exp(-t)}, case=DROP))
    assert measure.rest_angle(motion) == approx(20)
    early = measure.Motion(0, *(getattr(motion, name)[:300] for name in
                                ("time", "position", "speed", "capillary", "angle")))
    assert np.isnan(measure.rest_angle(early))


@pytest.mark.parametrize("line, angle", [
    (lambda t: 2 + 0.01 * t, lambda t: 20 - 5 * np.exp(-t)),
    (lambda t: 2 - np.exp(-t), lambda t: 1 / (t + 0.01)**(2 / 3) + 0.1)], ids=["slides", "wets"])
def test_a_drop_that_still_moves_has_no_rest_angle(result_of, line, angle):
    t = np.geomspace(1e-3, 1e3, 500)
    series = {"time": t, "contact_line": line(t), "dynamic_angle": angle(t)}
    assert "rest_angle" not in measure.measurements(result_of(series=series, case=DROP))


def test_an_unwrapped_contact_line_is_named(result_of):
    t = np.linspace(0, 100, 2001)
    result = result_of(series={"time": t, "contact_line": (0.53 * t) % 20}, case=DROP,
                       boundary="periodic")
    assert any("unwrapped" in note and "lies at 13" in note for note in measure.warnings(result))


@pytest.mark.parametrize("fluid, warned", [
    ({}, True), ({"relaxation_time": 1}, False), ({"retardation_time": 10}, False)])
def test_warning_of_a_strained_law(result_of, fluid, warned):
    t = np.linspace(0, 2, 21)
    result = result_of(series={"time": t, "max_relative_rate": 0.1 * t * (2 - t)},
                       case={"fluid": fluid})
    assert measure.measurements(result)["max_relative_rate"] == approx(0.1)
    assert any("reaches 1 at t = 1, and passes 0.5 between t = 0.3 and 1.7" in note
               for note in measure.warnings(result)) == warned


def test_the_fit_waits_for_the_elastic_start_to_pass(result_of):
    series = spreading(1)
    series["contact_line"] -= 0.3 * np.exp(-series["time"] / 0.05)
    motion = measure.contact_line_motion(result_of(series=series, case=DROP))
    fit = measure.cox_voinov(motion, 15)
    assert fit.times[0] > 10 and fit.exponent == approx(1, rel=1e-4)


def test_units_of_measurements(result_of):
    result = result_of(si=True)
    names = ("rupture_time", "growth_rate", "rim_height", "dynamic_angle", "capillary_number")
    assert [measure.units_of(name, result) for name in names] == ["s", "s-1", "m", "degree", ""]
