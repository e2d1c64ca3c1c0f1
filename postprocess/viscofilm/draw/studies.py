"""The pictures of a sweep and of a convergence study."""

import textwrap
from math import nan
from pathlib import Path
from typing import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..measure import units_of
from ..result import Result
from ..study.extrapolation import Estimate
from ..study.sweep import OPTIONS, Row
from . import style

MARKERS = "osD^v<>"


def _numbers(values: Sequence[str]) -> list[float] | None:
    try:
        return [float(value) for value in values]
    except ValueError:
        return None


def _decades(values: Sequence[float]) -> bool:
    known = [value for value in values if value == value]
    return bool(known) and 0 < 30 * min(known) < max(known)


def _name(key: str, value: str) -> str:
    if key == OPTIONS:
        return style.literal(Path(value).stem)
    return f"{style.symbol(key)} = {style.literal(value)}"


def sweep_figure(axes_values: Mapping[str, Sequence[str]], rows: Sequence[Row],
                 names: Sequence[str], example: Result) -> Figure:
    """A panel for each measurement, over the longest axis of numbers, else the longest."""
    along = max(axes_values, key=lambda key: (len(axes_values[key]) > 1,
                                              bool(_numbers(axes_values[key])),
                                              len(axes_values[key])))
    values, numbers = list(axes_values[along]), _numbers(axes_values[along])
    lines: dict[str, list[Row]] = {}
    for row in sorted(rows, key=lambda row: float(row[along]) if numbers else 0):
        name = ", ".join(_name(key, row[key]) for key in axes_values if key != along)
        lines.setdefault(name, []).append(row)
    picture, panels = style.panels(len(names))
    for axes, name in zip(panels, names):
        for index, (label, line) in enumerate(lines.items()):
            x = [float(row[along]) if numbers else values.index(row[along]) for row in line]
            look = style.run_style(index) | ({} if numbers else {"linestyle": ""})
            axes.plot(x, [row.get(name, nan) for row in line], label=label,
                      marker=MARKERS[index % len(MARKERS)], **look)
        axes.set_ylabel(style.named(name, example))
        if _decades([row.get(name, nan) for row in rows]):
            axes.set_yscale("log")
        elif all(isinstance(row.get(name, 0), int) for row in rows):
            axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        if numbers:
            axes.set(xlabel=style.named(along, example),
                     xscale="log" if _decades(numbers) else "linear")
        else:
            ticks = [_name(along, v) if along == OPTIONS else style.literal(v) for v in values]
            axes.set_xticks(range(len(values)), ticks, rotation=30, ha="right")
            axes.set_xlabel("" if along == OPTIONS else style.symbol(along))
            axes.grid(axis="x", color="0.92")
    if len(lines) > 1:
        panels[min(1, len(panels) - 1)].legend(loc="upper left", bbox_to_anchor=(1, 1))
    return picture


def ladder_figure(rungs: Sequence[float], sizes: Sequence[float], xlabel: str,
                  columns: Mapping[str, Sequence[float]],
                  estimates: Mapping[str, Estimate], example: Result) -> Figure:
    """The distance of each rung from the estimate, with the line of the observed order."""
    picture, panels = style.panels(len(columns))
    for axes, (name, values) in zip(panels, columns.items()):
        estimate = estimates[name]
        axes.set_title(f"{style.symbol(name)} = {estimate.value:.8g} ± {estimate.error:.2g}\n"
                       + (f"order {estimate.order:.2f}" if estimate.verdict == "asymptotic"
                          else textwrap.fill(estimate.verdict, 40)), fontsize=8)
        if estimate.verdict == "asymptotic":
            distance = np.abs(np.array(values) - estimate.value)
            axes.plot(rungs, distance, "o")
            axes.plot(rungs, distance[-1] * (np.array(sizes) / sizes[-1])**estimate.order,
                      **style.GUIDE)
            axes.set(yscale="log", ylabel=style.with_units("distance from the limit",
                                                           units_of(name, example)))
        else:
            axes.plot(rungs, values, "o-", color=style.COLOURS[bool(estimate.doubt)])
            axes.set_ylabel(style.named(name, example))
        axes.set(xscale="log", xlabel=xlabel)
        axes.set_xticks(rungs, [f"{rung:.6g}" for rung in rungs])
        axes.set_xticks([], minor=True)
    return picture
