"""Newtonian flows whose solutions are known from the literature; docs/verification.md names it."""

import math

import numpy as np
import pytest
from scipy import special


def assert_near(name, found, expected, bound):
    worst = np.abs(found / expected - 1).max()
    print(f"{name}: largest relative deviation {worst:.1e}")
    assert worst < bound, f"{name} is {found}, not {expected}"


def exponent(x, y):
    return np.polyfit(np.log(x), np.log(y), 1)[0]


@pytest.mark.parametrize("geometry", ["planar", "axisymmetric"])
def test_van_der_waals_rupture_goes_as_the_fifth_root_of_the_time_left(solve, geometry):
    result = solve({
        "substrate": {"disjoining_pressure": "-1e-6/h^3", "precursor": 0.005},
        "domain": {"geometry": geometry, "wavelengths": 0.5, "mesh": "adaptive", "cells": 400},
        "initial": {"thickness": 1, "amplitude": -0.1},
        "time": {"end": 1e14, "stop_at": "rupture", "tolerance": 1e-7},
    })
    time, h = result["series/time"], result["series/h_min"]
    # The last step stands in for t_c, which is good enough well before it.
    fitted = (h > 4 * h[-1]) & (h < 0.15)
    left = time[-1] - time[fitted]
    assert left[0] > 500 * left[-1]
    assert_near("exponent", exponent(left, h[fitted]), 1 / 5, 0.005)


@pytest.mark.parametrize(
    "geometry, power, prefactor", [("planar", 1 / 5, 1.411), ("axisymmetric", 1 / 8, 0.894)]
)
def test_a_gravity_current_spreads_as_huppert_found(solve, geometry, power, prefactor):
    """Its front is at prefactor · (G V³ t/3)^power. It is too wide to feel the surface tension."""
    width, reach, precursor = 1000, 10_000, 1e-5
    volume = math.sqrt(math.pi) * width / 2 if geometry == "planar" else math.pi * width**2
    end = 3 / volume**3 * (reach / prefactor) ** (1 / power)
    result = solve({
        "substrate": {"contact_angle": 0, "precursor": precursor},
        "gravity": {"strength": 1},
        "domain": {"geometry": geometry, "length": 1.1 * reach, "mesh": "adaptive", "cells": 400},
        "initial": {"shape": "formula", "height": f"{precursor} + exp(-(x/{width})^2)"},
        "time": {"end": end, "tolerance": 1e-5},
    })
    time, front = result["series/time"], result["series/contact_line"]
    late = time > end / 100
    assert_near("exponent", exponent(time[late], front[late]), power, 0.005)
    assert_near("prefactor", front[-1] / (volume**3 * end / 3) ** power, prefactor, 0.002)
    x, h = result["x"][-1], result["h"][-1]
    inside = x < 0.9 * reach
    shape = np.cbrt(4.5 * power * (reach**2 - x[inside] ** 2) / end)
    assert_near("shape", h[inside], shape, 0.005)


def test_a_hanging_drop_is_3_83_capillary_lengths_in_radius(solve):
    """It drains the film around it through a trench, which ends up at the first trough of J0."""
    capillary_length, radius = 0.5, special.jn_zeros(1, 1)[0]
    result = solve({
        "substrate": {"contact_angle": 0, "precursor": 1e-5},
        "gravity": {"strength": capillary_length**-2, "tilt": 180},
        "domain": {"geometry": "axisymmetric", "length": 3, "mesh": "adaptive", "cells": 400},
        "initial": {"shape": "formula", "height": "0.05 + 0.2*exp(-x^2)"},
        "time": {"end": 1e11},
    })
    r, h = result["x"][-1] / capillary_length, result["h"][-1]
    assert_near("radius", r[h.argmin()], radius, 0.001)
    inside = r < 0.9 * radius
    shape = special.j0(r[inside]) - special.j0(radius)
    assert_near("shape", h[inside] / h[0], shape / shape[0], 0.005)
