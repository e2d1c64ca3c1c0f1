"""The shipped options files, and what PETSc's own options do, through the command line."""

import h5py
import pytest

SMALL = ["--set", "domain.cells=90", "--set", "time.end=70", "--set", "time.tolerance=1e-7"]
# The thin Maxwell film at t = 70, from an independent solution with SUNDIALS IDA.
CREST, TROUGH = 0.1153499, 0.0889600


@pytest.fixture
def thin_film(viscofilm, repository):
    return lambda *more, **how: viscofilm("run", repository / "cases/thin-film.yaml",
                                          "--output", "out.h5", *SMALL, *more, **how)


@pytest.mark.parametrize("name, ranks, used", [
    ("tuned", 3, "film_theta (theta 0.5), film_newton, preonly, condensed"),
    ("crank-nicolson", 1, "theta 0.5"),
    ("backward-euler", 1, "theta 1"),
    ("bdf", 2, "film_bdf"),
    ("lu", 1, "preonly, lu"),
    ("lu", 2, "preonly, lu"),
    ("mumps", 2, "preonly, lu"),
    ("asm-gmres", 3, "gmres, asm"),
])
def test_options_file_solves_the_film(thin_film, repository, tmp_path, name, ranks, used):
    done = thin_film("-options_file", repository / "options" / f"{name}.opts", ranks=ranks)
    assert "option" not in done.stderr
    with h5py.File(tmp_path / "out.h5") as result:
        series = result["series"]
        assert used in result.attrs["solver"]
        assert series["h_max"][-1] == pytest.approx(CREST, rel=3e-4)
        assert series["h_min"][-1] == pytest.approx(TROUGH, rel=3e-4)
        assert series["mass"][-1] == pytest.approx(series["mass"][0], rel=1e-11)


def test_wrong_scheme_is_bad_input_and_leaves_no_file(thin_film, tmp_path):
    done = thin_film("-ts_type", "rosw", ranks=2, status=2)
    assert done.stderr.count("mass matrix") == 1
    assert not list(tmp_path.iterdir())


def test_petsc_views_show_our_types_and_events(thin_film):
    done = thin_film("-ts_view", "-log_view", "-snes_monitor", "-ts_monitor")
    for shown in ("type: film_theta", "type: film_newton", "type: condensed", "FilmLineSolve",
                  "SNES Function norm", "TS dt"):
        assert shown in done.stdout
    assert "option" not in done.stderr


def test_bdf_lowers_its_order_at_the_edge_of_stability(viscofilm, repository, tmp_path):
    # A moving mesh has oscillating modes. Stuck at order 5, this run takes nearly 6,000 steps.
    viscofilm("run", repository / "cases/film.yaml", "--set", "domain.mesh=adaptive",
              "--set", "domain.wavelengths=0.5", "--set", "domain.cells=640",
              "--set", "time.tolerance=1e-7", "-ts_max_steps", "1500")
    with h5py.File(tmp_path / "film.h5") as result:
        assert result.attrs["rupture_time"] == pytest.approx(333922.8, abs=2)
