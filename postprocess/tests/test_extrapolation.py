import numpy as np
import pytest
from pytest import approx

from viscofilm.study.extrapolation import extrapolate

HALVED = 0.5**np.arange(4)


@pytest.mark.parametrize("sizes", [HALVED, np.array([1, 0.7, 0.3, 0.2])])
@pytest.mark.parametrize("order", [2 / 3, 2, 4])
def test_a_pure_power_gives_its_order_and_limit(sizes, order):
    estimate = extrapolate(sizes, list(7 - 3 * sizes**order))
    assert (estimate.value, estimate.order, estimate.verdict) == (
        approx(7), approx(order), "asymptotic")


def test_the_error_bar_covers_the_limit():
    random = np.random.default_rng(1)
    for _ in range(200):
        lead, following = random.choice([-1, 1]), random.uniform(-1, 1)
        estimate = extrapolate(HALVED, list(5 + lead * HALVED**2 + following * HALVED**3))
        assert abs(estimate.value - 5) <= estimate.error


@pytest.mark.parametrize("values, doubt", [
    ([1.0, 1.4, 1.2, 1.3], "oscillate"),
    ([1.0, 1.1, 1.3, 1.9], "no power"),
    ([1.0, 2.0, 2.5, 2.55], "on coarser rungs"),
    ([3.0, 2.0, 2.4, 2.5], "only the three finest"),
    ([2.0, 2.4, 2.6], "1.00 against 2.00 in theory"),
    ([1, 1, 3, 3], "count changes"),
])
def test_a_ladder_that_is_not_asymptotic_says_so(values, doubt):
    estimate = extrapolate(HALVED[:len(values)], values, formal_order=2)
    assert doubt in estimate.verdict and estimate.verdict.startswith("not asymptotic")
    assert estimate.value == values[-1] and estimate.error >= abs(values[-1] - values[-2])


def test_a_settled_count_is_unchanged():
    assert extrapolate(HALVED, [5, 1, 1, 1]).verdict == "unchanged"
