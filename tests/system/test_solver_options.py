"""The shipped options files, and what PETSc's own options do, through the command line."""

import shutil

import h5py
import numpy as np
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
    ("multigrid", 2, "gmres, mg on the condensed blocks"),
    ("schur", 1, "condensed with fieldsplit"),
    ("schur", 2, "condensed with fieldsplit"),
    ("jfnk", 1, "newtonls, gmres, condensed"),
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


@pytest.mark.parametrize("options", [
    "-pc_type gamg", "-pc_type hypre", "-snes_type newtontr", "-snes_type ngmres", "-snes_type qn",
    "-snes_type vinewtonrsls", "-ts_type alpha", "-snes_ksp_ew -pc_type mg",
    "-pc_type mg -ksp_rtol 0.5", "-pc_type lu -pc_factor_mat_solver_type superlu_dist",
    "-pc_type lu -dm_mat_type baij", "-pc_type mg --set domain.geometry=surface "
    "--set domain.cells=[90,4]", "-snes_type ngmres --set domain.mesh=adaptive",
    "-snes_fd_color --set domain.boundary=periodic --set domain.wavelengths=1 -da_refine 1"])
def test_other_methods_give_the_same_film(thin_film, tmp_path, options):
    assert "option" not in thin_film(*options.split()).stderr
    with h5py.File(tmp_path / "out.h5") as result:
        series = result["series"]
        assert (series["h_max"][-1], series["h_min"][-1]) == pytest.approx((CREST, TROUGH), 3e-4)
        assert series["mass"][-1] == pytest.approx(series["mass"][0], rel=1e-12)


def test_the_guard_stops_a_solver_that_only_seems_to_converge(thin_film):
    done = thin_film("-pc_type", "none", "-ksp_max_it", 1, "-ksp_convergence_test", "skip",
                     "-ts_adapt_type", "none", "-ts_dt", 1, status=3)
    assert "does not converge" in done.stderr and "is slow" in done.stderr


def test_a_refined_grid_is_the_case_s_and_is_not_refined_again(thin_film, viscofilm, tmp_path):
    thin_film("-da_refine", 2)
    viscofilm("resume", "out.h5", "--set", "time.end=80")
    with h5py.File(tmp_path / "out.h5") as result:
        assert result["h"].shape[1] == 360 and "cells: 360" in result.attrs["case"]
    assert "-da_refine needs a whole number" in thin_film("-da_refine", 0.5, status=2).stderr


def test_petsc_writes_the_solution_and_the_trajectory(thin_film, tmp_path):
    thin_film("-ts_view", "binary:ts.bin", "-ts_view_solution", "binary:last.bin",
              "-ts_save_trajectory", "-ts_trajectory_dirname", "steps")
    with h5py.File(tmp_path / "out.h5") as result:
        h, steps = result["h"][-1], result.attrs["steps"]
    size = (tmp_path / "last.bin").stat().st_size
    for path in (tmp_path / "last.bin", tmp_path / "steps" / f"TS-{steps:06}.bin"):
        values = np.fromfile(path, ">f8", 4 * h.size, offset=size - 32 * h.size)
        assert np.array_equal(values[::4], h)
    assert (tmp_path / "ts.bin").stat().st_size > size


@pytest.mark.parametrize("where", ["environment", "file"])
def test_a_lone_run_leaves_the_user_s_mpi_settings(start_viscofilm, tmp_path, monkeypatch, where):
    monkeypatch.delenv("OMPI_MCA_pml")
    (tmp_path / ".openmpi").mkdir()
    (tmp_path / ".openmpi" / "mca-params.conf").write_text("pml = nonesuch\n" * (where == "file"))
    env = {"HOME": str(tmp_path)} | ({} if where == "file" else {"OMPI_MCA_pml": "nonesuch"})
    done = start_viscofilm("run", "thin-film", *SMALL, env=env).finish()
    if done.returncode == 0 and not shutil.which("ompi_info"):
        pytest.skip("this MPI is not Open MPI")
    assert done.returncode != 0 and "nonesuch" in done.stdout + done.stderr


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
