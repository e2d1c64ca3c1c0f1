"""When frames are written, and when a run ends."""

import numpy as np
import pytest
from small_runs import MESHES, assert_whole, load, settings


def test_rules_combine_without_doubles(viscofilm, case, result):
    keys = dict(output__frames=3, output__every=0.1, output__per_decade=1, output__first_time=1e-3)
    viscofilm("run", case, *settings(**keys, time__end=0.6, output__times=[0.3, 0.25]))
    expected = [0, 0.001, 0.01, 0.1, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6]
    np.testing.assert_allclose(load(result)["time"], expected, rtol=1e-15)


def test_a_frame_inside_a_step_is_as_good_as_a_last_one(viscofilm, case, result, unbroken):
    viscofilm("run", case)
    found = load(result)
    assert 350 not in found["series/time"]
    ending_there = unbroken(*settings(time__end=350))
    np.testing.assert_allclose(found["h"][7], ending_there["h"][-1], rtol=2e-5)


def test_stop_at_rupture_then_go_on(viscofilm, case, result, unbroken):
    keys = dict(output__after_rupture=[0, 2.5], output__every=0.25, output__frames=0)
    viscofilm("run", case, *settings(**keys, time__stop_at="rupture"))
    found = load(result)
    rupture = found["rupture_time"]
    assert found["status"] == "complete" and found["time"][-1] == rupture + 2.5
    assert rupture not in found["series/time"]
    assert found["h"][found["time"] == rupture].min() == pytest.approx(0.04, rel=1e-8)

    viscofilm("resume", result, *settings(time__stop_at="end"))
    np.testing.assert_array_equal(load(result)["time"], unbroken(*settings(**keys))["time"])


@pytest.mark.parametrize("mesh", ["uniform", "adaptive"])
def test_frames_follow_change(viscofilm, case, result, mesh):
    viscofilm("run", case, *settings(**MESHES[mesh], output__frames=0, output__on_change=0.02))
    found = load(result)
    assert_whole(found)
    places = np.broadcast_to(found["x"], found["h"].shape)
    profiles = [np.interp(places[0], x, h) for x, h in zip(places, found["h"])]
    changes = np.abs(np.diff(profiles, axis=0)).max(axis=1)[:-1]
    assert len(changes) > 16
    assert changes.min() > (0.02 if mesh == "uniform" else 0.015) and changes.max() < 0.03


@pytest.mark.parametrize(
    "start",
    [
        dict(initial__amplitude=1e-7),  # grows more slowly than the steady rate
        dict(initial__amplitude=0, initial__noise=1e-6),  # calms down before it grows
    ],
)
def test_steady_only_once_the_drop_has_formed(viscofilm, case, result, start):
    viscofilm("run", case, *settings(**start, time__stop_at="steady", time__end=1e9))
    found = load(result)
    assert "steady" in found["status_reason"] and found["rupture_time"] < found["time"][-1] < 1e7
    assert found["series/max_relative_rate"][-1] < 1e-9


def test_a_stable_film_at_rest_levels_before_it_is_steady(viscofilm, case, result):
    keys = dict(substrate__contact_angle=0, time__stop_at="steady", time__steady_rate=1e-6)
    case.write_text(case.read_text().replace("wavelengths: 0.5", "length: 3.141592653589793"))
    viscofilm("run", case, *settings(**keys, initial__wavenumber=1, time__end=1e9))
    found = load(result)
    assert found["time"][-1] < 1e4 and np.ptp(found["h"][-1]) < 0.01 * np.ptp(found["h"][0])
