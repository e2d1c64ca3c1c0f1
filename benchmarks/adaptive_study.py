"""Accuracy and reach of the adaptive mesh. Times are CPU seconds of the whole command."""

import resource
import tempfile
from contextlib import contextmanager
from math import log2, radians, sin
from pathlib import Path
from typing import Any, Iterator, Mapping

import numpy as np
from scipy.interpolate import CubicSpline

import viscofilm
from harness import PROGRAM, execute, print_table
from viscofilm.draw import style
from viscofilm.measure.droplets import count_secondary, find_droplets
from viscofilm.result import Result
from viscofilm.solver import overrides

NEWTONIAN: dict[str, float] = {"fluid.relaxation_time": 0, "fluid.retardation_time": 0}
JEFFREYS_DROP: dict[str, float] = {"fluid.relaxation_time": 15, "fluid.retardation_time": 0.01}
JEFFREYS_FILM = {"fluid.relaxation_time": 10, "fluid.retardation_time": 0.01}
COSTS = ["cells", "steps", "CPU s", "mass drift", "min h/h*"]


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@contextmanager
def solved(case: str, settings: Mapping[str, Any]) -> Iterator[tuple[Result, list[Any]]]:
    """The result of a shipped case, and its entries under COSTS."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.h5")
        before = children_seconds()
        execute([PROGRAM, "run", f"cases/{case}.yaml", "--output", path,
                 *overrides({"domain.mesh": "adaptive", **settings})], 900)
        seconds = children_seconds() - before
        with viscofilm.open(path) as result:
            mass = result.series["mass"]
            yield result, [result[0].h.size, result.attrs["steps"], seconds,
                           f"{abs(mass / mass[0] - 1).max():.0e}",
                           result.series["h_min"].min() / result.precursor]


def cell_order(_: Path) -> None:
    """Half of the paper's film on ever more adaptive cells."""
    found = []
    for cells in (80, 160, 320, 640, 1280):
        with solved("film", {"domain.wavelengths": 0.5, "domain.cells": cells,
                             "time.tolerance": 1e-9}) as (result, _costs):
            found.append((cells, result.rupture_time, result[-1].h[0], result.series["energy"][-1]))

    def row(index: int) -> list[Any]:
        entries: list[Any] = [found[index][0]]
        for column, digits in ((1, 2), (2, 6), (3, 6)):
            gaps = np.diff([run[column] for run in found[max(index - 2, 0):index + 1]])
            entries += [f"{found[index][column]:.{digits}f}",
                        f"{log2(abs(gaps[0] / gaps[1])):.2f}" if gaps.size == 2 else ""]
        return entries

    print_table("Half of the paper's film at tolerance 1e-9",
                ["cells", "rupture time", "order", "main drop", "order", "energy", "order"],
                map(row, range(len(found))))


def refined(case: str, settings: Mapping[str, Any]) -> Iterator[tuple[Result, list[Any]]]:
    """With the defaults, and with twice the cells and a tenth of the tolerance."""
    with solved(case, settings) as run:
        finer = {"domain.cells": 2 * run[0][0].h.size,
                 "time.tolerance": run[0].setting("time.tolerance") / 10}
        yield run
    with solved(case, {**settings, **finer}) as run:
        yield run


def thin_precursors(_: Path) -> None:
    """Spreading and dewetting on precursors of 1e-4 and 1e-5, each also refined."""
    print_table(
        "The spreading drop at t = 100", ["fluid", "h*", "height", "contact line", "angle", *COSTS],
        ([name, f"{precursor:.0e}",
          *(f"{result.series[key][-1]:.5g}" for key in ("h_max", "contact_line", "dynamic_angle")),
          *costs]
         for precursor in (1e-4, 1e-5)
         for name, fluid in (("Newtonian", NEWTONIAN), ("Jeffreys", JEFFREYS_DROP))
         for result, costs in refined("thin-precursor-drop",
                                      {**fluid, "substrate.precursor": precursor})))

    def line_after(result: Result, delay: float) -> str:
        return f"{result.series.at('contact_line', result.rupture_time + delay):.5g}"

    print_table(
        "Dewetting at h* = 1e-4",
        ["fluid", "rupture time", "contact line 5e4 later", "height at 5e9", "droplets", *COSTS],
        ([name, f"{result.rupture_time:.7g}", line_after(result, 5e4),
          f"{result.series['h_max'][-1]:.6g}", count_secondary(find_droplets(result[-1].profile)),
          *costs]
         for name, fluid in (("Newtonian", NEWTONIAN), ("Jeffreys", JEFFREYS_FILM))
         for result, costs in refined("thin-precursor-film", fluid)))


def cox_voinov(folder: Path) -> None:
    """Whether a Newtonian contact line slows with the logarithm of the precursor."""
    precursors = np.logspace(-3, -8, 6)
    rest = 2 * sin(radians(15) / 2)
    slopes = rest * np.linspace(1.05, 1.5, 46)
    chosen = 20
    logarithms = []
    with style.applied():
        figure, (law, growth) = style.panels(2)
        for precursor, colour in zip(precursors, style.time_colours(precursors.size)):
            with solved("thin-precursor-drop", {**NEWTONIAN, "substrate.precursor": precursor,
                                                "time.end": 5e3, "time.tolerance": 1e-8}) as run:
                series = run[0].series
                late = series["time"] > 5
                time, height = series["time"][late], series["h_max"][late] - precursor
                area = series["mass"][0] - precursor * run[0].length[0]
            # The parabola with the drop's height and area gives the apparent slope and line.
            slope, line = 4 * height**2 / (3 * area), 1.5 * area / height
            speed = np.interp(slopes, slope[::-1], CubicSpline(time, line)(time, 1)[::-1])
            excess = slopes**3 - rest**3
            logarithms.append(excess[chosen] / (9 * speed[chosen]))
            law.plot(1e3 * speed, excess, color=colour,
                     label=f"$h_* = 10^{{{np.log10(precursor):.0f}}}$")
        law.set(xlabel=r"$10^3\,\mathrm{Ca}$", ylabel=r"$\theta^3 - \theta_e^3$", xlim=0, ylim=0)
        law.legend()
        theory = logarithms[-1] + np.log(precursors[-1] / precursors)
        growth.semilogx(precursors, logarithms, "o", color=style.COLOURS[0], label="measured")
        growth.semilogx(precursors, theory, label=r"$\ln(1/h_*)$ + constant", **style.GUIDE)
        growth.set(xlabel="$h_*$", ylabel=r"$(\theta^3 - \theta_e^3)\; /\; (9\,\mathrm{Ca})$")
        growth.legend()
        style.save(figure, folder / "cox-voinov.png")
    gains = [np.nan, *np.diff(logarithms) / np.log(10)]
    print_table(f"The spreading Newtonian drop at θ = {slopes[chosen] / rest:.2f} θe",
                ["h*", "(θ³ − θe³) / 9 Ca", "gain per unit of ln(1/h*)"],
                ([f"{precursor:.0e}", f"{value:.3f}", f"{gain:.3f}"]
                 for precursor, value, gain in zip(precursors, logarithms, gains)))


def long_film(folder: Path) -> None:
    """Fifty wavelengths from noise, through rupture into coarsening, and refined until 1e6."""
    times = (1e6, 1e11, 4e11, 1e12)

    def row(result: Result, costs: list[Any]) -> list[Any]:
        drops = (len(find_droplets(result.nearest(time).profile)) if time <= result[-1].time else ""
                 for time in times)
        return [f"{result.rupture_time:.0f}", *drops, *costs]

    with solved("long-film", {}) as (result, costs), style.applied():
        rows = [row(result, costs)]
        finer = {"domain.cells": 2 * result[0].h.size, "time.end": times[0]}
        figure = style.new_figure(height=3.8)
        for axes, time in zip(figure.subplots(3, sharex=True), (3.2e5, times[0], times[-1])):
            frame = result.nearest(time)
            axes.plot(frame.x, frame.h, color=style.COLOURS[0], linewidth=0.8)
            axes.set(ylabel="$h$", xlim=(0, result.length[0]), ylim=0)
            axes.set_title(style.time_label(result, frame.time), loc="left")
        axes.set_xlabel("$x$")
        style.save(figure, folder / "long-film.png")
    with solved("long-film", finer) as run:
        rows.append(row(*run))
    print_table("Fifty wavelengths from noise",
                ["rupture time", *(f"drops at {time:.0e}" for time in times), *COSTS], rows)
