"""The thickness over x and t."""

from typing import Any

import numpy as np
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from ..errors import InputError
from ..result import Result
from . import style
from .profiles import Span

COLUMNS, ROWS = 1200, 400


def draw(axes: style.Axes, result: Result, span: Span | None = None,
         since_rupture: bool = False, norm: Any = None) -> Any:
    """Returns the map, for a colour bar."""
    origin = result.rupture_time if since_rupture else 0
    frames = [frame for frame in result.spread(ROWS) if frame.time > origin or not since_rupture]
    if len(frames) < 2:
        raise InputError(f"{result.path} has too few frames for a map"
                         + (" after rupture" if since_rupture else "")
                         + "; set output.frames or output.on_change")
    span = span or (0, result.length[0])
    edges = np.linspace(span[0], span[1], COLUMNS + 1)
    x = (edges[1:] + edges[:-1]) / 2
    h = np.array([np.interp(x, *frame.profile.window(*span)) for frame in frames])
    times = np.array([frame.time for frame in frames]) - origin
    # Each frame fills the time up to half way to its neighbours.
    middles = np.sqrt(times[1:] * times[:-1]) if since_rupture else (times[1:] + times[:-1]) / 2
    norm = norm or (LogNorm() if h.max() > 20 * h.min() else Normalize())
    axes.set(xlabel=style.label(result, "x"), ylabel=style.label(result, "time"))
    if since_rupture:
        axes.set(yscale="log", ylabel=style.age_label(result))
    return axes.pcolormesh(edges, [times[0], *middles, times[-1]], h, norm=norm, rasterized=True)


def figure(result: Result, span: Span | None = None, since_rupture: bool = False) -> Figure:
    picture = style.new_figure()
    picture.colorbar(draw(picture.subplots(), result, span, since_rupture),
                     label=style.label(result, "h"))
    return picture
