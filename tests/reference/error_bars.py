#!/usr/bin/env python3
"""Checks the error bars of `converge` against a spectral solver, on random smooth films.

The exit status is 1 if any bar that is not withheld misses the truth.
"""

import argparse
import random
import sys
from collections import Counter
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "postprocess"))

import viscofilm  # noqa: E402

PRECURSOR, WETTING = 0.1, 1 - np.cos(np.pi / 4)


def spectral_truth(case, points):
    """h_max, h_min and the rupture time of a Jeffreys film between walls, in cosines."""
    fluid, start, length = case["fluid"], case["initial"], case["domain"]["length"]
    relaxation, retardation = fluid["relaxation_time"], fluid["retardation_time"]
    x = (np.arange(points) + 0.5) * length / points
    k = np.arange(points) * np.pi / length
    to_cosines, sines = np.linalg.inv(np.cos(np.outer(x, k))), np.sin(np.outer(x, k))
    slope = -(sines * k) @ to_cosines  # its transpose is minus the slope of a flux
    at_walls = np.cos(np.outer([0, length], k)) @ to_cosines

    def parts(state):
        h, q, r = np.split(state, 3)
        ratio = PRECURSOR / h
        force = slope @ (-slope.T @ (slope @ h) + 2 * WETTING / PRECURSOR * (ratio**3 - ratio**2))
        q_t, r_t = -(q + force) / retardation, -(r + h * force) / retardation
        flux = (h**3 / 3 + case["substrate"]["slip_length"] * h**2) * force
        return flux + (relaxation - retardation) * (h**3 * q_t / 6 - h**2 * r_t / 2), q_t, r_t

    h = start["thickness"] * (1 + start["amplitude"] * np.cos(k[1] * x))
    state = np.concatenate([h, 0 * h, 0 * h])
    held = parts(state)[0][:, None] * (start["stress"] == "at-rest")

    def rates(time, states):
        flux, q_t, r_t = parts(states)
        return np.concatenate([slope.T @ (flux - held * np.exp(-time / retardation)), q_t, r_t])

    run = solve_ivp(rates, (0, case["time"]["end"]), state, "Radau", vectorized=True, rtol=1e-9,
                    atol=1e-11, events=lambda _, y: (at_walls @ y[:points])[1] - 2 * PRECURSOR)
    highest, lowest = at_walls @ run.y[:points, -1]
    return {"h_max": highest, "h_min": lowest, "rupture_time": [*run.t_events[0], np.nan][0]}


def random_study(seed):
    dice = random.Random(seed)
    h, relaxation = dice.uniform(0.24, 0.32), 10**dice.uniform(0, 2)
    ratio = PRECURSOR / h
    k = np.sqrt(WETTING / PRECURSOR / h * (2 * ratio**2 - 3 * ratio**3)) * dice.uniform(0.9, 1.2)
    ladder = dice.choice(["cells", "cells", "tolerance"])
    return ladder, {
        "fluid": {"relaxation_time": relaxation,
                  "retardation_time": relaxation * dice.uniform(0.1, 1)},
        "substrate": {"precursor": PRECURSOR, "slip_length": dice.choice([0, 0.05])},
        "domain": {"length": float(np.pi / k), "cells": dice.randint(20, 80),
                   "mesh": dice.choice(["uniform", "adaptive"])},
        "initial": {"thickness": h, "amplitude": dice.uniform(0.01, 0.1), "wavenumber": float(k),
                    "stress": dice.choice(["at-rest", "unstressed"])},
        "time": {"end": float(dice.uniform(0.5, 3) * 3 / (h**3 * k**4)),
                 "tolerance": 10**dice.uniform(-8, -3)}}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=40)
    counts, widths = Counter(), []
    for seed in range(parser.parse_args().cases):
        ladder, case = random_study(seed)
        rough, truth = spectral_truth(case, 24), spectral_truth(case, 36)
        for name, estimate in viscofilm.converge(case, ladder).items():
            if name not in truth or np.isnan(truth[name]):
                continue
            miss, doubt = abs(estimate.value - truth[name]), abs(rough[name] - truth[name])
            outcome = ("withheld" if np.isnan(estimate.error) else
                       "cover" if miss <= estimate.error else
                       "are finer than the truth is known" if miss <= doubt else "miss")
            counts[outcome] += 1
            if outcome == "cover":
                widths.append(estimate.error / miss)
            elif outcome != "withheld":
                print(f"seed {seed}, {name}: {estimate}, but the truth is {truth[name]}")
    print("Error bars:", ", ".join(f"{count} {outcome}" for outcome, count in counts.items()))
    print(f"The median bar is {np.median(widths):.2g} times the true error.")
    return 1 if counts["miss"] or not counts["cover"] else 0


if __name__ == "__main__":
    sys.exit(main())
