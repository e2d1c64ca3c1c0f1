"""Cost against the number of cells and of ranks, and the grid convergence study."""

import re
from math import log2, nan
from pathlib import Path
from typing import Any, Iterator

from harness import BDF, THROUGH_RUPTURE, Outcome, film, companion, print_table
from scaling_model import FAST_MESSAGE_SECONDS, line_efficiency
from viscofilm.draw import style
from viscofilm.study.extrapolation import extrapolate

#: Passes over 32 bytes a cell in a step of one iteration, reads and writes. The first sweep with
#: the predictor 6 (BDF of order 5: 8), the second sweep 3, diagnostics 2.
BYTES_MOVED = {"": 11 * 32, BDF: 13 * 32}
BYTES_HELD = {"": 8 * 32, BDF: 10 * 32}


def iteration_cost(_: Path) -> None:
    """Nanoseconds for a cell and Newton iteration, against the limit that bandwidth sets."""
    million = THROUGH_RUPTURE | {"domain.cells": 10**6}

    def rows() -> Iterator[list[Any]]:
        for name, options in (("θ", ""), ("BDF", BDF)):
            for run in (film({}, options), film(million, options)):
                bandwidth = companion("machine_probe", run.cells * BYTES_HELD[options])["bandwidth"]
                limit = 1e9 * BYTES_MOVED[options] / bandwidth
                yield [name, run.cells, float(run.solve_seconds), run.newton_iterations / run.steps,
                       run.nanoseconds, bandwidth / 1e9, limit, run.nanoseconds / limit]

    print_table("The paper's film; the million cells run through rupture",
                ["scheme", "cells", "seconds", "iterations a step", "ns", "triad GB/s",
                 "ns at that bandwidth", "distance"], rows())


def large_grids(_: Path) -> None:
    """From 1e5 to 1e7 cells through rupture, on one rank and on two. Needs 5 GB."""
    def rows() -> Iterator[list[Any]]:
        for cells in (10**5, 10**6, 10**7):
            settings = {"domain.cells": cells, **THROUGH_RUPTURE}
            one, two = (film(settings, BDF, ranks) for ranks in (1, 2))
            alone, shared = (companion("machine_probe", cells * BYTES_HELD[BDF], ranks=ranks)
                             for ranks in (1, 2))
            yield [cells, one.steps, one.newton_iterations, f"{one.rupture_time:.2f}",
                   float(one.mass_drift), float(one.solve_seconds), one.nanoseconds,
                   round(one.memory / cells), one.solve_seconds / two.solve_seconds,
                   shared["bandwidth"] / alone["bandwidth"]]

    print_table("The paper's film through rupture, with BDF",
                ["cells", "steps", "iterations", "rupture time", "mass drift", "seconds", "ns",
                 "bytes a cell", "gain of 2 ranks", "the same for a triad"], rows())


def logged(run: Outcome) -> tuple[float, float]:
    """Messages a step, over all ranks, and reductions a step, of the solver and its diagnostics."""
    lines = [line.split() for line in re.findall(r"^(?:TSStep|FilmGauge) .*$", run.log, re.M)]
    return (sum(float(columns[7]) for columns in lines) / run.steps,
            sum(float(columns[9]) for columns in lines) / run.steps)


def rank_counts(_: Path) -> None:
    """Results and communication on 1 to 32 ranks, and a model of many more."""
    runs = {ranks: film(THROUGH_RUPTURE, f"{BDF} -log_view", ranks)
            for ranks in (1, 2, 3, 4, 8, 16, 32)}

    def row(ranks: int, run: Outcome) -> list[Any]:
        messages, reductions = logged(run)
        return [ranks, run.steps, run.newton_iterations, f"{run.rupture_time:.6f}",
                messages / ranks, reductions]

    print_table("The paper's film through rupture, with BDF",
                ["ranks", "steps", "iterations", "rupture time", "messages a step and rank",
                 "reductions a step"], (row(*item) for item in runs.items()))
    print_model(row(32, runs[32])[-1], runs[32].newton_iterations / runs[32].steps)


def print_model(reductions: float, iterations: float) -> None:
    local = companion("machine_probe", 1e6, ranks=2)["message_seconds"]

    def row(cells: int) -> list[Any]:
        run = film({"domain.cells": cells, **THROUGH_RUPTURE}, BDF)
        step = run.solve_seconds / run.steps
        shares = (line_efficiency(step, iterations, reductions, ranks, FAST_MESSAGE_SECONDS)
                  for ranks in (64, 512, 4096))
        return [cells, round(1e6 * step), *(f"{share:.0%}" for share in shares)]

    print_table(f"A model, not a measurement: the efficiency of a line with messages of "
                f"{FAST_MESSAGE_SECONDS * 1e6:g} µs. Here they take {local * 1e6:.2g} µs.",
                ["cells a rank", "µs a step on one rank, measured", "efficiency on 64 ranks",
                 "on 512", "on 4,096"], map(row, (1000, 10**4, 10**5)))


def grid_study(folder: Path) -> None:
    """The rupture time on 2e3 to 1e6 cells."""
    counts = [2000 * 2**level for level in range(10)]

    def rupture(cells: int, tolerance: float = 1e-10) -> float:
        return film({"domain.cells": cells, "time.tolerance": tolerance,
                     "time.stop_at": "rupture"}, BDF).rupture_time

    times = [rupture(cells) for cells in counts]
    changes = [nan, *(fine - coarse for coarse, fine in zip(times, times[1:]))]
    orders = [nan, *(log2(abs(before / after)) for before, after in zip(changes, changes[1:]))]
    print_table("The paper's film, with BDF at tolerance 1e-10",
                ["cells", "rupture time", "change", "order"],
                zip(counts, (f"{time:.5f}" for time in times), changes, orders))
    limit = extrapolate([1 / cells for cells in counts[:5]], times[:5])
    time_error = abs(rupture(counts[3], 1e-12) - times[3])
    print(f"\nExtrapolated from the first five: {limit.value:.3f} ± {limit.error:.1g} "
          f"({limit.verdict}). Time error, against tolerance 1e-12: {time_error:.1g}.")

    with style.applied():
        figure = style.new_figure(4.8, 3.2)
        axes = figure.add_subplot(xlabel="cells", ylabel="change of the rupture time on doubling")
        axes.loglog(counts[1:], [abs(change) for change in changes[1:]], "o", label="measured")
        axes.loglog(counts[1:], [abs(changes[3]) * (counts[3] / cells)**2 for cells in counts[1:]],
                    label="second order", **style.GUIDE)
        axes.axhline(time_error, color=style.COLOURS[1], linestyle="--", label="time error")
        axes.legend()
        style.save(figure, folder / "grid-study.png", 150)
    print(f"Picture: {folder / 'grid-study.png'}")
