"""The solver from Python."""

import gc
import os
import signal
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import viscofilm

CASE = {"substrate": {"precursor": 0.06}, "initial": {"thickness": 0.1, "amplitude": 0.1},
        "domain": {"wavelengths": 0.5, "cells": 32}, "time": {"end": 250}}


@pytest.fixture(autouse=True)
def in_own_folder(program, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_run_shows_its_progress_and_leaves_nothing_behind(capsys, tmp_path):
    result = viscofilm.run(CASE, settings={"fluid.relaxation_time": np.float64(20),
                                           "output.times": np.array([50, 70])})
    assert list(result.times) == [0, 50, 70, 250]
    assert result[-1].h.max() == pytest.approx(0.1294803, rel=1e-3)
    assert "Complete at t = 250" in capsys.readouterr().err
    assert "32 uniform cells" in result._repr_html_()
    figure = result.plot("profiles", times=[50])
    assert figure.axes[0].lines[0].get_ydata().max() == result[1].h.max()
    assert figure._repr_png_().startswith(b"\x89PNG")
    folder = result.path.parent
    del result, figure
    gc.collect()
    assert not folder.exists() and not list(tmp_path.iterdir())


def test_a_shipped_case_runs_on_two_ranks_with_shipped_options():
    with viscofilm.run("thin-film", "a.h5", "-options_file bdf", ranks=2) as result:
        assert (result.attrs["ranks"], result.path) == (2, Path("a.h5"))
        assert "bdf" in result.attrs["solver"]
    with pytest.raises(viscofilm.InputError, match="overwrite"):
        viscofilm.run("thin-film", "a.h5")


def test_the_solvers_message_is_raised():
    with pytest.raises(viscofilm.InputError, match="relaxation_time"):
        viscofilm.run(CASE, settings={"fluid.relaxaton_time": 1})
    with pytest.raises(viscofilm.InputError, match="shipped ones are .*thin-film"):
        viscofilm.run("no-film")
    with pytest.raises(viscofilm.SolverError, match="t = "):
        viscofilm.run(CASE, settings={"evaporation.rate": 0.01, "substrate.contact_angle": 0,
                                      "initial.wavenumber": 1})


def test_ctrl_c_stops_the_solver_with_a_checkpoint():
    def interrupt():
        deadline = time.monotonic() + 30
        while not Path("a.h5").exists() and time.monotonic() < deadline:
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        viscofilm.run(CASE, "a.h5", ["-ts_adapt_dt_max", 2e-4])
    with viscofilm.open("a.h5") as result:
        assert result.status == "stopped"


def test_sweeps_and_convergence_studies_are_functions():
    rows = viscofilm.sweep(CASE, {"fluid.relaxation_time": [0, 20]})
    assert [row["fluid.relaxation_time"] for row in rows] == [0, 20]
    assert [row["h_max"] for row in rows] == pytest.approx([0.1289218, 0.1294803], rel=5e-4)
    found = viscofilm.converge(CASE, levels=3, settings={"time.tolerance": 1e-8})["h_max"]
    assert found.order == pytest.approx(2, abs=0.1)
    assert found.value == pytest.approx(0.1289218, abs=2e-6)


def test_the_command_has_the_solvers_version_and_finds_shipped_files_anywhere(post, repository):
    assert post("--version").out.split() == ["viscofilm-post", viscofilm.__version__]
    assert f"VERSION {viscofilm.__version__}" in (repository / "CMakeLists.txt").read_text()
    assert post("sweep", "cases/thin-film.yaml", "--options-files", "bdf", "--count").out == "2\n"
