"""sweep and converge, on the real solver."""

import csv
import os
import shlex
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest

import viscofilm
from viscofilm.study.sweep import parse_values

CASE = """
substrate: {precursor: 0.06}
initial: {thickness: 0.1, amplitude: 0.1}
domain: {wavelengths: 0.5, cells: 32}
time: {end: 250}
"""


@pytest.fixture
def case(tmp_path, program):
    (tmp_path / "film.yaml").write_text(CASE)
    return "film.yaml"


def table(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def stamps(folder):
    return {path: path.stat().st_mtime_ns for path in Path(folder).glob("*.h5")}


def test_lists_of_values():
    assert parse_values('0:0.3:0.1, 5,[3, 2],{a: 1, b: 2},"a,b",5') == [
        "0", "0.1", "0.2", "0.3", "5", "[3, 2]", "{a: 1, b: 2}", '"a,b"']
    for text in ("1,,2", "0:1:0", "1:0:1", "0:1e9:1", "1:2"):
        with pytest.raises(viscofilm.InputError):
            parse_values(text)


def test_a_sweep_outlives_a_failed_run_and_keeps_what_is_done(post, case):
    words = ("sweep", case, "--vary", "fluid.relaxation_time=-1,0,20", "-j", 1)
    assert post(*words, "--count").out == "3\n"
    post(*words, "--index", 1)
    done = stamps("film-sweep")
    post(*words, "--collect", status=85)
    assert [row["status"] for row in table("film-sweep/sweep.csv")] == [
        "not run", "complete", "not run"]

    post(*words, status=3)
    refused, newtonian, elastic = table("film-sweep/sweep.csv")
    assert refused["status"] == "failed" and "relaxation_time" in refused["reason"]
    assert 0.128 < float(newtonian["h_max"]) < float(elastic["h_max"]) < 0.130
    assert done.items() < stamps("film-sweep").items()
    assert Path("film-sweep/sweep.png").is_file()

    Path(case).write_text(CASE.replace("250", "100"))
    assert "no run of this sweep" in post(*words, "--collect", status=2).err


@pytest.mark.parametrize("words", [
    ("--set", "fluid.spectrum.path=modes.csv", "--vary", "substrate.slip_length=0"),
    ("--vary", "fluid.spectrum.path=modes.csv"), ("--vary", "fluid.spectrum=modes.csv"),
    ("--vary", "fluid={spectrum: {path: modes.csv}}")])
def test_an_edited_table_makes_a_new_run(post, case, words):
    heights = []
    for relaxation in (1, 50):
        Path("modes.csv").write_text(f"time,share\n{relaxation},0.9\n")
        post("sweep", case, *words)
        heights.append(float(table("film-sweep/sweep.csv")[0]["h_max"]))
    assert heights[0] < heights[1]


@pytest.mark.parametrize("words, cause", [
    ("sweep --vary fluid.relaxation=1,2", "relaxation_time"),
    ("sweep", "nothing to sweep"),
    ("sweep --vary time.end=1 --set time.end=2", "given twice"),
    ("sweep --options-files none.opts", "no such file"),
    ("converge --values 16,32,32", "three different rungs"),
])
def test_a_bad_study_is_refused_before_any_run(post, case, tmp_path, words, cause):
    command, *flags = words.split()
    assert cause in post(command, case, *flags, status=2).err
    assert os.listdir(tmp_path) == [case]


def test_solvers_are_compared_by_their_error(post, case):
    Path("first.opts").write_text("-ts_type theta\n-ts_theta_theta 1\n")
    Path("second.opts").write_text("-ts_type theta\n-ksp_mistyped 1\n")
    Path("surface-only.opts").write_text("")
    printed = post("sweep", case, "--options-files", ".", "--set", "time.tolerance=1e-5", "-j", 2)
    assert "-ksp_mistyped" in printed.err
    first, second = table("film-sweep/sweep.csv")
    assert float(first["h_error"]) > float(second["h_error"]) > 0
    assert int(first["steps"]) > int(second["steps"])


def stop_once_begun(words, number, before_stop=lambda: None):
    """Sends a signal to a study as soon as it has a result, and returns its exit status."""
    package = str(Path(viscofilm.__file__).parents[1])
    with subprocess.Popen([sys.executable, "-m", "viscofilm", *words],
                          env={**os.environ, "PYTHONPATH": package}) as study:
        deadline = time.monotonic() + 60
        while not list(Path().rglob("*.h5")) and time.monotonic() < deadline:
            time.sleep(0.005)
        before_stop()
        study.send_signal(number)
        return study.wait(60)


@pytest.mark.parametrize("words, number, launcher", [
    ("sweep film.yaml --vary fluid.relaxation_time=1", signal.SIGTERM, "mpiexec -n"),
    ("converge film.yaml", signal.SIGINT, "sh -c 'mpiexec -n \"$@\"; exit' wrapper"),
    ("paper --quick", signal.SIGHUP, "mpiexec -n"),
])
def test_ranks_get_the_time_that_their_checkpoint_takes(case, tmp_path, monkeypatch, words, number,
                                                        launcher):
    monkeypatch.chdir(tmp_path)
    # The ranks stand still for longer than mpiexec waits after SIGTERM.
    solver = tmp_path / "slow-solver"
    solver.write_text(f'#!/bin/sh\n[ "$1" = check ] || echo $$ >>ranks\n'
                      f'exec {shlex.quote(os.environ["VISCOFILM"])} "$@"\n')
    solver.chmod(0o755)
    held = threading.Event()

    def hold_ranks():
        ranks = [int(word) for word in Path("ranks").read_text().split()]
        deadline = time.monotonic() + 3
        with suppress(ProcessLookupError):
            try:
                while time.monotonic() < deadline:  # again and again, as mpiexec sends SIGCONT
                    for rank in ranks:
                        os.kill(rank, signal.SIGSTOP)
                    held.set()
                    time.sleep(0.001)
            finally:
                for rank in ranks:
                    os.kill(rank, signal.SIGCONT)

    holder = threading.Thread(target=hold_ranks)
    assert stop_once_begun([*words.split(), "--ranks", "2", "-j", "1", "--solver", str(solver),
                            "--launcher", launcher, "--walltime", "90",
                            "--", "-ts_adapt_dt_max", "1e-6"], number,
                           lambda: (holder.start(), held.wait(10))) == 85
    holder.join()
    with viscofilm.open(*tmp_path.rglob("*.h5")) as result:
        assert result.status == "stopped"


def test_a_launcher_that_fails_is_not_taken_for_a_stop(post, case):
    words = ["sweep", case, "--vary", "time.end=250", "--walltime", "0.01"]
    options = ["--", "-ts_adapt_dt_max", "1e-4"]
    post(*words, *options, status=85)
    assert "ended with status 1" in post(*words, "--launcher", "false", *options, status=3).err
    post(*words, "--launcher", "sh -c '\"$@\"; true'", *options, status=85)


def test_a_stopped_sweep_goes_on_from_its_checkpoint(post, case, tmp_path):
    words = ["sweep", case, "--vary", "time.end=250", "--set", "domain.cells=1000",
             "--", "-ts_adapt_dt_max", "0.05"]
    assert stop_once_begun([*words[:4], "--index", "0", *words[4:]], signal.SIGTERM) == 85
    stopped = stamps("film-sweep")
    checkpoint = Path(f"{min(stopped)}.checkpoint")
    saved = checkpoint.read_bytes()
    checkpoint.write_bytes(saved[:100])
    assert "refused" in post(*words, status=3).err and stamps("film-sweep") == stopped
    checkpoint.write_bytes(saved)
    post(*words)
    with viscofilm.open(*stamps("film-sweep")) as result:
        assert result.status == "complete" and " resume " in result.attrs["command"]


def test_a_ladder_of_grids_finds_second_order_and_the_reference_value(post, case):
    post("converge", case, "--set", "domain.cells=16", "--set", "time.tolerance=1e-9",
         "--measure", "h_max", "-j", 1)
    h_max, = (row for row in table("film-converge/converge.csv") if row["measurement"] == "h_max")
    assert (h_max["verdict"], float(h_max["order"])) == ("asymptotic", pytest.approx(2, abs=0.05))
    # From the independent solver of tests/reference.
    assert abs(float(h_max["value"]) - 0.1289218) < min(float(h_max["error"]), 5e-7)
    assert Path("film-converge/converge.png").is_file()


def test_the_error_bar_of_a_ladder_of_grids_covers_the_time_error(post, case):
    post("converge", case, "--set", "domain.cells=200", "--set", "time.tolerance=1e-3",
         "--measure", "h_max", "-j", 1)
    h_max, = (row for row in table("film-converge/converge.csv") if row["measurement"] == "h_max")
    miss = abs(float(h_max["value"]) - 0.1289218)
    assert 1e-6 < miss < float(h_max["error"]) < 10 * miss


def test_error_bars_are_withheld_if_the_time_error_is_unknown(post, case):
    post("converge", case, "--set", "domain.cells=16", "--levels", 3, "-j", 1,
         "--", "-ts_adapt_type", "none", "-ts_dt", 25)
    assert {row["error"] for row in table("film-converge/converge.csv")} <= {"", "nan"}
