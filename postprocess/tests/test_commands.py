"""info, plot, animate and export."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from synthetic import dewetted, write_result

import viscofilm
from viscofilm.draw import overview, profiles, style
from viscofilm.files import write_csv


def table(text):
    return list(csv.DictReader(text.splitlines()))


def test_info(post):
    write_result("a.h5", rupture_time=0.5, status="failed", status_reason="no convergence")
    printed = post("info", "a.h5")
    assert "400 uniform cells" in printed.out and "'failed': no convergence" in printed.err
    measured = json.loads(post("info", "a.h5", "--json").out)["measurements"]
    assert (measured["rupture_time"], measured["secondary_droplets"]) == (0.5, 1)
    assert measured["hole_centre_h"] == pytest.approx(0.11, rel=0.01)


def test_a_run_without_a_frame_yet(post):
    write_result("a.h5", times=(), series={"time": np.zeros(0)}, status="running")
    assert json.loads(post("info", "a.h5", "--json").out)["rupture_time"] is None
    assert "no frame yet" in post("plot", "a.h5", status=2).err


def test_overview_is_drawn_beside_the_result_and_a_name_stays_text(post):
    write_result(r"_$\bad$.h5", times=(0,), series={"time": np.zeros(1)}, status="stopped")
    assert post("plot", r"_$\bad$.h5", "--dpi", 30).out == "_$\\bad$.png\n"
    post("plot", r"_$\bad$.h5", "-o", "a.svg")
    assert r"_\$\bad\$.h5" in Path("a.svg").read_text()


def test_axes_have_units_and_curves_the_data(tmp_path):
    path = write_result(tmp_path / "a.h5", si=True, mesh="adaptive", geometry="axisymmetric")
    with viscofilm.open(path) as result:
        whole, near, *others = overview.figure(result).axes
        assert (whole.get_xlabel(), whole.get_ylabel()) == ("$r$ (m)", "$h$ (m)")
        assert all(axes.get_xlabel() == "$t$ (s)" for axes in others)
        x, h = whole.lines[-1].get_data()
        assert h[1:-1] == pytest.approx(dewetted(x[1:-1], 3))
        assert 7 < near.get_xlim()[0] < 9.5 and 10.5 < near.get_xlim()[1] < 13


def test_a_view_past_the_wall_shows_the_mirror_image(tmp_path):
    with viscofilm.open(write_result(tmp_path / "a.h5", length=10.0)) as result:
        x, h = profiles.points(result[-1], (0, 20))
    assert x[0] < 0 and x[-1] > 20 and h == pytest.approx(dewetted(x, 3))


def test_thinning_keeps_a_spike_of_one_cell():
    y = np.zeros(1_000_003)
    y[[123_457, -2]] = 1, -1
    x, kept = style.thinned(np.arange(y.size), y)
    assert kept.size < 10_000 and list(x[kept != 0]) == [123_457, y.size - 2]


@pytest.mark.parametrize("words, name, start", [
    ("a.h5 b.h5 --after-rupture 0.5 --field Q -o p.pdf", "p.pdf", b"%PDF"),
    ("a.h5 b.h5 --series h_min", "a-series.png", b"\x89PNG"),
    ("b.h5 --kind spacetime", "b-spacetime.png", b"\x89PNG"),
])
def test_kinds_of_picture(post, tmp_path, words, name, start):
    write_result("a.h5", rupture_time=0.5)
    write_result("b.h5", rupture_time=1.5, mesh="adaptive", case={"fluid": {"relaxation_time": 2}})
    assert post("plot", *words.split(), "--dpi", 30).out.strip() == name
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize("words, cause", [
    ("plot a.h5 -o a.h5", "must end in .png"),
    ("plot a.h5 -o none/a.png", "no folder none"),
    ("plot a.h5 --series hmin", "did you mean 'h_min'"),
    ("plot a.h5 --field p", "no field 'p'"),
    ("plot a.h5 --kind series --times 1", "--times cannot be used"),
    ("plot a.h5 a.h5 --kind overview", "draws one result"),
    ("plot a.h5 --after-rupture 1", "has not ruptured"),
    ("plot a.h5 --xlim 2 1", "FROM must be below TO"),
    ("plot a.h5 --times nan", "not a finite number"),
    ("plot a.h5 --kind dispersion --solver ./none", "cannot find the solver"),
    ("export a.h5 -o a.h5", "must end in .csv"),
    ("animate b.h5", "no such file"),
])
def test_bad_input_names_its_cause_and_writes_nothing(post, tmp_path, words, cause):
    before = write_result(tmp_path / "a.h5").read_bytes()
    assert cause in post(*words.split(), status=2).err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_animation(post):
    write_result("a.h5", mesh="adaptive")
    post("animate", "a.h5", "--dpi", 30, "--max-frames", 3)
    assert Image.open("a.gif").n_frames == 3


def test_export_keeps_every_digit(post):
    write_result("a.h5", si=True, mesh="adaptive")
    printed = post("export", "a.h5", "--times", 2.1, "-o", "-")
    assert "taking t = 2" in printed.err
    with viscofilm.open("a.h5") as result:
        assert [float(row["h [m]"]) for row in table(printed.out)] == list(result[2].h)


def test_export_of_measurements(post):
    write_result("a.h5")

    def exported(name):
        return table(post("export", "a.h5", "--table", name, "-o", "-").out)

    assert [row["secondary_droplets"] for row in exported("frames")] == ["0", "1", "1", "1"]
    assert [row["time"] for row in exported("droplets") if row["main"] == "False"] == [
        "1.0", "2.0", "3.0"]
    assert len(exported("series")) == 50
    assert {row["angle"] for row in exported("contact-line")} == {"20.0"}
    assert {"measurement": "h_max", "value": "1.5"} in exported("measurements")


def test_text_in_a_table_is_no_formula(tmp_path):
    write_csv(tmp_path / "a.csv", ["a", "b", "c", "d"], [["=1+1", "-2", 'x,"y"', np.nan]])
    assert table((tmp_path / "a.csv").read_text()) == [
        {"a": "'=1+1", "b": "-2", "c": 'x,"y"', "d": ""}]
