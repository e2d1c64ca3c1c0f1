"""Time to solution against other solvers, at equal measured error."""

import json
import sys
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any, Iterator, Mapping, Sequence

import numpy as np

from harness import BDF, END, ROOT, Outcome, execute, film, companion, print_table
from viscofilm.draw import style

CELLS = 8272
HALF = {"domain.wavelengths": 0.5, "domain.cells": CELLS}
NEWTONIAN = HALF | {"fluid.relaxation_time": 0, "fluid.retardation_time": 0}
LADDER = (1e-4, 3e-5, 1e-5, 3e-6, 1e-6, 3e-7, 1e-7, 1e-8)
TIME_LIMIT = 120
MEASURES = ("rupture_time", "droplet_height")


@dataclass(frozen=True)
class Contender:
    name: str
    runs: Mapping[Any, Outcome]  # by tolerance
    exact: Outcome

    def error(self, run: Outcome, measure: str) -> float:
        """Relative; NaN if the run did not get so far."""
        return float(abs(getattr(run, measure) / getattr(self.exact, measure) - 1))

    def seconds_to_match(self, other: Outcome) -> float:
        """The time to be as accurate as `other` in all that it has measured.

        It is interpolated between runs, and is never below that of the cheapest. A run's error
        counts as the largest of any slower run, so that no lucky cancellation is credited.
        """
        runs = sorted(self.runs.values(), key=lambda run: -run.solve_seconds)
        seconds = np.log([run.solve_seconds for run in runs])
        needed = seconds[-1]
        for measure in MEASURES:
            errors = np.maximum.accumulate([self.error(run, measure) for run in runs])
            target = self.error(other, measure)
            if target > 0:
                needed = max(needed, np.interp(np.log(target), np.log(errors), seconds, left=inf))
        return float(np.exp(needed))


def ladder(settings: Mapping[str, Any], options: str, tolerances: Sequence[float] = LADDER,
           ranks: int = 1, seconds: int = 900) -> dict[float, Outcome]:
    return {tolerance: film({**settings, "time.tolerance": tolerance}, options, ranks, seconds)
            for tolerance in tolerances}


def converged(settings: Mapping[str, Any]) -> Outcome:
    return film({**settings, "time.tolerance": 1e-10}, BDF)


def compare(title: str, ours: Sequence[Contender], peers: Sequence[Contender]) -> None:
    def ratio(run: Outcome, own: Contender) -> str:
        factor = run.solve_seconds / own.seconds_to_match(run)
        if factor == 0:
            return "out of range"
        return f"{factor:.3g}×" if run.reached == END else f"over {factor:.3g}×"

    def rows() -> Iterator[list[Any]]:
        for each in (*ours, *peers):
            for tolerance, run in each.runs.items():
                stopped = "" if run.reached == END else f" (stopped at t = {run.reached:.0f})"
                yield [each.name + stopped, tolerance, run.steps, float(run.solve_seconds),
                       each.error(run, "rupture_time") * each.exact.rupture_time,
                       each.error(run, "droplet_height"),
                       *(ratio(run, own) if each in peers else "" for own in ours)]

    print_table(title, ["solver", "tolerance", "steps", "seconds", "error of rupture time",
                        "relative error of droplet", *(f"slower than {own.name}" for own in ours)],
                rows())


def draw(contenders: Sequence[Contender], path: Path) -> None:
    with style.applied():
        figure = style.new_figure(6.8, 3.9)
        panels = figure.subplots(1, 2, sharey=True)
        for axes, measure in zip(panels, MEASURES):
            for index, each in enumerate(contenders):
                runs = [run for run in each.runs.values() if run.reached == END]
                if runs:
                    axes.loglog([each.error(run, measure) for run in runs],
                                [run.solve_seconds for run in runs], marker="osD^v<>"[index],
                                label=each.name, **style.run_style(index))
            axes.set_xlabel(f"relative error of the {style.symbol(measure)}")
        panels[0].set_ylabel("seconds")
        panels[0].legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=3).set_in_layout(False)
        figure.get_layout_engine().set(rect=(0, 0, 1, 0.87))
        style.save(figure, path, 150)
    print(f"\nPicture: {path}")


def jeffreys_film(folder: Path) -> None:
    """SUNDIALS IDA, sparse LU and MUMPS on half of the paper's film."""
    exact = converged(HALF)
    ours = [Contender("BDF", ladder(HALF, BDF), exact),
            Contender("θ (default)", ladder(HALF, "", LADDER[:6]), exact)]

    def ida(tolerances: Sequence[float], *flags: str) -> dict[float, Outcome]:
        return {tolerance: Outcome(**companion("ida_film", CELLS, tolerance, *flags))
                for tolerance in tolerances}

    peers = [Contender(name, runs, exact) for name, runs in {
        "IDA": ida([1e-5]),
        "IDA, optimised band LU": ida([1e-4, 1e-5, 1e-6], "--fast-band"),
        "BDF with LU": ladder(HALF, f"{BDF} -options_file options/lu.opts", [1e-5, 1e-6]),
        "BDF with MUMPS, 2 ranks": ladder(HALF, f"{BDF} -options_file options/mumps.opts", [1e-5],
                                          ranks=2, seconds=2 * TIME_LIMIT)}.items()]
    compare(f"Half of the paper's film, {CELLS} cells", ours, peers)
    draw([*ours, *peers], folder / "work-precision.png")


def newtonian_film(_: Path) -> None:
    """SciPy's BDF on half of the Newtonian film."""
    exact = converged(NEWTONIAN)
    script = [sys.executable, ROOT / "benchmarks" / "scipy_film.py", CELLS]
    scipy = {tolerance: Outcome(**json.loads(execute([*script, tolerance, TIME_LIMIT], 900)))
             for tolerance in (1e-5, 1e-6)}
    compare(f"Half of the Newtonian film, {CELLS} cells",
            [Contender("BDF", ladder(NEWTONIAN, BDF, LADDER[::2]), exact)],
            [Contender("SciPy BDF", scipy, exact)])


def stock_petsc(_: Path) -> None:
    """The quickstart's run against PETSc's own θ step control with LU."""
    exact = converged({})
    stock = ladder({}, "-ts_type theta -ts_adapt_type basic -pc_type lu", [1e-3, 1e-4],
                   seconds=2 * TIME_LIMIT)
    compare("The paper's film; the quickstart has the tolerance 1e-6",
            [Contender("θ (default)", ladder({}, "", [1e-4, 1e-5, 1e-6]), exact)],
            [Contender("PETSc's θ with LU", stock, exact)])


def adaptive_mesh(_: Path) -> None:
    """The best uniform run of the paper's film against the adaptive mesh."""
    exact = film({"domain.mesh": "adaptive", "domain.cells": 5000, "time.tolerance": 1e-9})
    adaptive = {f"{tolerance:g}, {cells} cells": film(
        {"domain.mesh": "adaptive", "domain.cells": cells, "time.tolerance": tolerance})
        for cells, tolerance in ((240, 1e-5), (280, 3e-6), (320, 1e-6), (450, 1e-6), (640, 3e-7),
                                 (900, 1e-7), (1280, 3e-8))}
    uniform = {f"{tolerance:g}, Δx = {spacing}": film(
        {"domain.spacing": spacing, "time.tolerance": tolerance}, BDF)
        for spacing, tolerance in ((0.01, 1e-5), (0.005, 1e-5), (0.005, 1e-6), (0.0025, 1e-6))}
    compare("The paper's film; errors include the grid's", [Contender("adaptive", adaptive, exact)],
            [Contender("uniform, BDF", uniform, exact)])
