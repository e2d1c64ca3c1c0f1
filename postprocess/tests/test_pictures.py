"""What the pictures show, and that nothing in them covers anything else."""

import csv
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from synthetic import dewetted, write_result

import viscofilm
from viscofilm.draw import style
from viscofilm.draw.finishing import covers_curves, finish, overprinted


def ticks(axis):
    low, high = axis.get_view_interval()
    return [label.get_text() for label, at in zip(axis.get_ticklabels(), axis.get_ticklocs())
            if low <= at <= high]


def assert_legible(figure):
    figure.draw_without_rendering()
    for axes in figure.axes:
        assert not (overprinted(axes.xaxis) or overprinted(axes.yaxis) or covers_curves(axes))


@pytest.fixture
def saved(monkeypatch):
    """The figures that commands save, by their files' names."""
    figures, save = {}, style.save

    def keep(figure, path, *_):
        save(figure, path, 40)
        figures[path.name] = figure

    monkeypatch.setattr(style, "save", keep)
    return figures


def test_crowded_ticks_are_thinned_and_a_legend_is_moved_off_the_curves():
    figure = style.new_figure(2.5, 2)
    axes = figure.subplots()
    axes.plot(np.linspace(333_900, 334_000, 500), np.sin(np.arange(500)), label="a curve")
    axes.legend(loc="center")
    axes.ticklabel_format(useOffset=False)
    axes.locator_params(axis="x", nbins=6)
    figure.savefig(Path("/dev/null"), format="raw")
    assert overprinted(axes.xaxis) and covers_curves(axes)
    assert_legible(finish(figure))
    assert len(ticks(axes.xaxis)) > 1


def test_the_space_time_map_shows_no_frame_before_its_time_nor_far_beyond_it(tmp_path):
    times = (0, 330, 331, 400)
    path = write_result(tmp_path / "a.h5", lambda x, t: dewetted(x, 3 * (t > 0)), times)
    with viscofilm.open(path) as result:
        mesh, = result.plot("spacetime").axes[0].collections
    edges = mesh.get_coordinates()[:, 0, 1]
    drawn = ~np.ma.getmaskarray(mesh.get_array()).reshape(edges.size - 1, -1)[:, 0]
    assert list(edges[:-1][drawn]) == list(times)
    assert np.diff(edges)[drawn].max() <= 8


def test_frames_soon_after_a_late_rupture_have_labels_of_their_own(tmp_path):
    path = write_result(tmp_path / "a.h5", lambda x, t: dewetted(x, t % 10),
                        1e9 + np.arange(4), rupture_time=1e9 + 0.5)
    with viscofilm.open(path) as result:
        figure = result.plot()
    assert len({text.get_text() for text in figure.axes[0].get_legend().get_texts()}) == 4
    assert [axes.get_title("left")[:3] for axes in figure.axes] == ["(a)", "(b)", "(c)", "(d)"]
    assert_legible(figure)


def test_axes_are_in_the_units_that_people_use(tmp_path):
    path = write_result(tmp_path / "a.h5", lambda x, t: 1e-8 * dewetted(1e6 * x, t), length=2e-5,
                        si=True)
    with viscofilm.open(path) as result:
        axes = result.plot("profiles", zoom=(8e-6, 12e-6)).axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("$x$ (µm)", "$h$ (nm)")
    assert (ticks(axes.xaxis)[-1], ticks(axes.yaxis)[-1]) == ("20", "40")


def test_a_film_is_drawn_on_its_substrate_and_not_past_an_open_end(program):
    with viscofilm.run("film-over-trench", settings={"time.end": 5}) as result:
        figure = result.plot("profiles", times=[0], xlim=(0, 80))
    axes = figure.axes[0]
    x, surface = axes.lines[0].get_data()
    assert np.interp([5, 26], x, surface) == pytest.approx([1, 0], abs=1e-6) and x.max() < 50.1
    solid, = axes.collections[0].get_paths()
    assert solid.contains_point((5, -0.1)) and not solid.contains_point((26, -0.9))
    assert_legible(figure)


def test_a_pattern_is_marked_where_it_lies(program):
    with viscofilm.run("striped-substrate", settings={"time.end": 1}) as result:
        stripes = result.plot("profiles").axes[0].collections[0].get_paths()
    assert [each.get_extents().intervalx for each in stripes] == [
        pytest.approx(ends, abs=0.02) for ends in ([2.5, 7.5], [12.5, 17.5])]


def test_a_surface_starts_at_time_zero_and_shows_its_pattern(program):
    with viscofilm.run("patterned-surface", settings={"domain.cells": 24, "time.end": 10,
                                                      "output": {"frames": 8}}) as result:
        figure, start = result.plot(), result[0].h
    first = figure.axes[0]
    assert first.get_title("left") == "(a) $t$ = 0"
    assert np.array_equal(first.images[0].get_array(), start)
    assert first.collections[0].get_paths()
    assert_legible(figure)


def test_a_sweep_places_values_with_units_by_their_size(post, program, saved):
    post("sweep", "stepped-film", "--vary", "substrate.slip_length=20 nm,0.1 um,5 nm",
         "--set", "domain.cells=200", "--measure", "h_max")
    axes, = saved["sweep.png"].axes
    assert list(axes.lines[0].get_xdata()) == pytest.approx([5e-9, 2e-8, 1e-7], 1e-9, 0)
    assert axes.get_xlabel().endswith("(nm)")


def test_a_sweep_over_seeds_gives_means_and_confidence_bands(post, program, saved):
    post("sweep", "thermal-film", "--vary", "thermal.seed=1:4:1", "--set", "time.end=1000",
         "--set", "output.frames=2", "--folder", "seeds")
    runs, means = (list(csv.DictReader(Path("seeds", name).read_text().splitlines()))
                   for name in ("sweep.csv", "ensemble.csv"))
    lowest = [float(row["h_min"]) for row in runs]
    expected = stats.t.interval(0.95, 3, np.mean(lowest), stats.sem(lowest))
    row, = (row for row in means if row["measurement"] == "h_min")
    assert (float(row["low_95"]), float(row["high_95"])) == pytest.approx(expected)
    band = saved["ensemble.png"].axes[0].collections[0].get_paths()[0].vertices
    at_end = band[band[:, 0] == 1000, 1]
    assert (at_end.min(), at_end.max()) == pytest.approx(expected)
