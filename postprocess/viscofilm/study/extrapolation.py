"""Richardson extrapolation, with a judgement of whether it can be trusted."""

from dataclasses import dataclass
from math import nan
from typing import Sequence

import numpy as np
from scipy.optimize import brentq

# The safety factors of Roache's grid convergence index, with and without a confirmed order.
CONFIRMED, UNCONFIRMED = 1.25, 3.0
AGREEMENT = 0.2  # of two orders, relative
ROUND_OFF = 1e-11
ORDERS = (0.1, 12.0)


@dataclass(frozen=True)
class Estimate:
    value: float  # extrapolated if the ladder is asymptotic, else that of the finest rung
    error: float  # NaN if it is withheld
    order: float  # observed on the three finest rungs; NaN if there is none
    doubt: str  # why the ladder is not in the asymptotic range; empty if it is

    @property
    def verdict(self) -> str:
        if self.doubt:
            return f"not asymptotic: {self.doubt}"
        return "unchanged" if np.isnan(self.order) else "asymptotic"


def observed_order(sizes: Sequence[float], values: Sequence[float]) -> float:
    """The p for which three values lie on f + C·size^p; NaN if they do not converge so."""
    coarse, fine = values[0] - values[1], values[1] - values[2]
    if coarse * fine <= 0:
        return nan

    def mismatch(order: float) -> float:
        a, b = (sizes[0] / sizes[2])**order, (sizes[1] / sizes[2])**order
        return float((a - b) / (b - 1) - coarse / fine)

    bracketed = mismatch(ORDERS[0]) < 0 < mismatch(ORDERS[1])
    return float(brentq(mismatch, *ORDERS)) if bracketed else nan


def extrapolate(sizes: Sequence[float], values: Sequence[float],
                formal_order: float | None = None) -> Estimate:
    """From three or more rungs, coarsest first.

    The ladder is asymptotic if the order of its three finest rungs agrees with that of the three
    before. Three rungs alone must show the formal order.
    """
    changes = np.abs(np.diff(values[-3:]))
    if changes.max() <= ROUND_OFF * abs(values[-1]):
        return Estimate(values[-1], float(changes.max()), nan, "")
    order = observed_order(sizes[-3:], values[-3:])
    other = observed_order(sizes[-4:-1], values[-4:-1]) if len(values) > 3 else formal_order
    if all(isinstance(value, int) for value in values):
        order, doubt = nan, "the count changes"
    elif np.isnan(order):
        swings = (values[-3] - values[-2]) * (values[-2] - values[-1]) < 0
        doubt = "the values oscillate" if swings else "the changes follow no power"
    elif other is None:
        doubt = "a fourth rung must confirm the order"
    elif np.isnan(other):
        doubt = "only the three finest rungs converge"
    elif abs(order - other) > AGREEMENT * order:
        doubt = f"order {order:.2f} against {other:.2f} " + (
            "on coarser rungs" if len(values) > 3 else "in theory")
    else:
        correction = (values[-1] - values[-2]) / ((sizes[-2] / sizes[-1])**order - 1)
        return Estimate(values[-1] + correction, CONFIRMED * abs(correction), order, "")
    # Values that converge slowly are still far from their limit.
    remaining = 0 if np.isnan(order) else changes[-1] / ((sizes[-2] / sizes[-1])**order - 1)
    spread = changes.max() if np.isnan(order) else changes[-1]
    return Estimate(values[-1], UNCONFIRMED * float(max(spread, remaining)), order, doubt)
