"""Height maps, still and moving."""

from typing import Any, Iterable, Sequence

import numpy as np
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ..draw import ground, style
from ..draw.animation import Scene
from ..result import Frame, Result


def telling_frames(result: Result, count: int) -> list[Frame]:
    """Frames at even steps of change rather than of time, from the first to the last."""
    frames = result.spread(40)
    if len(frames) <= count:
        return frames
    changes = [np.std(after.h - before.h) for before, after in zip(frames, frames[1:])]
    travelled = np.cumsum([0, *changes])
    chosen = {0, len(frames) - 1}
    for goal in np.linspace(0, travelled[-1], count)[1:-1]:
        nearest_first = np.argsort(np.abs(travelled - goal)).tolist()
        chosen.add(next(index for index in nearest_first if index not in chosen))
    return [frames[index] for index in sorted(chosen)]


def _scale(frames: Iterable[Frame], field: str) -> Normalize:
    """One range of colours for all the frames, so that they can be compared."""
    ranges = np.array([(values.min(), values.max()) for values in (f[field] for f in frames)])
    return Normalize(ranges.min(), ranges.max())


def _draw(axes: style.Axes, frame: Frame, field: str, scale: Normalize) -> Any:
    result = frame.result
    width, height = result.length
    axes.set(xlabel=style.label(result, "x"), ylabel=style.label(result, "y"),
             title=style.time_label(result, frame.time))
    axes.set_box_aspect(style.map_shape(*result.length))
    axes.spines[:].set_visible(False)
    ground.over_map(axes, frame)
    return axes.imshow(frame[field], origin="lower", extent=(0, width, 0, height), norm=scale,
                       aspect="auto", interpolation="hanning", interpolation_stage="data")


def draw_grid(picture: Any, rows: Sequence[Sequence[Frame]], field: str = "h") -> list[style.Axes]:
    """Fills a figure with maps that share one colour bar. Returns the axes, row by row."""
    frames = [frame for row in rows for frame in row]
    scale = _scale(frames, field)
    alike = len({frame.result.length for frame in frames}) == 1
    grid = picture.add_gridspec(len(rows), max(map(len, rows)))
    panels = []
    for down, row in enumerate(rows):
        for across, frame in enumerate(row):
            panels.append(axes := picture.add_subplot(grid[down, across]))
            image = _draw(axes, frame, field, scale)
            if alike and across > 0:
                axes.set(ylabel="", yticklabels=[])
            if alike and down + 1 < len(rows) and across < len(rows[down + 1]):
                axes.set(xlabel="", xticklabels=[])
    picture.colorbar(image, ax=panels, label=style.label(frames[0].result, field), shrink=0.8,
                     aspect=15 * len(rows), pad=0.02)
    if key := ground.map_key(frames[0].result):
        picture.supxlabel(key, fontsize=8)
    return panels


def grid_size(rows: Sequence[Sequence[Frame]], width: float) -> tuple[float, float]:
    """A width of at most so many inches, and the height that leaves no gaps."""
    columns, shape = max(map(len, rows)), style.map_shape(*rows[0][0].result.length)
    side = min((width - 1.4) / columns - 0.1, 4 / shape)
    return columns * (side + 0.1) + 1.4, len(rows) * (side * shape + 0.5) + 0.6


def figure(runs: Sequence[Sequence[Frame]], field: str = "h") -> Figure:
    """A row for each run; or, with one run or one frame of each, three maps in a row."""
    frames = [frame for run in runs for frame in run]
    rows = runs
    if len(runs) in (1, len(frames)):
        across = 2 if len(frames) == 4 else 3
        rows = [frames[start:start + across] for start in range(0, len(frames), across)]
    picture = style.new_figure(*grid_size(rows, max(6.8, 2.1 * max(map(len, rows)) + 1.4)))
    panels = iter(draw_grid(picture, rows, field))
    labels = style.run_labels([run[0].result for run in runs])
    for run, label in zip(runs, labels if len(runs) > 1 else ()):
        first, *_ = [next(panels) for _ in run]
        first.set_title(f"{label}\n{first.get_title('left')}")
    return picture


def scene(frames: Sequence[Frame]) -> Scene:
    picture = style.new_figure(*grid_size([frames[:1]], 6.4))
    axes = picture.add_subplot()
    image = _draw(axes, frames[0], "h", _scale(frames, "h"))
    picture.colorbar(image, label=style.label(frames[0].result, "h"), shrink=0.8)

    def show(frame: Frame) -> None:
        image.set_data(frame.h)
        axes.set_title(style.time_label(frame.result, frame.time))

    return picture, show
