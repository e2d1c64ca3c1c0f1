"""The batch scripts, with the real solver and stand-ins for the batch system's commands.

tests/slurm has the tests that need a real Slurm.
"""

import os
import subprocess

import pytest

SMALL = "--set domain.cells=64"


@pytest.fixture
def job(program, repository, tmp_path):
    """job(script, *arguments, **environment) returns the exit status and all that was printed."""
    stand_ins = {
        "squeue": 'echo $(($(date +%s) + SECONDS_LEFT))',
        "scontrol": 'echo "scontrol $*"',
        "qstat": 'echo "    Resource_List.walltime = 00:10:00"',
        "launch": 'echo "launch $*"; shift; exec "$@"',
    }
    for name, body in stand_ins.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)

    def run(script, *arguments, **environment):
        done = subprocess.run(
            [repository / "jobs" / script, *arguments], cwd=tmp_path, timeout=60, text=True,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            env={**os.environ, "PATH": f"{tmp_path}:{os.environ['PATH']}",
                 "VISCOFILM": str(program), "VISCOFILM_LAUNCHER": "launch", **environment})
        return done.returncode, done.stdout

    return run


def test_slurm_job_requeues_itself_a_limited_number_of_times(job, repository):
    endless = f"{SMALL} --set time.end=1e6 -ts_adapt_dt_max 0.001".split()
    for restarts in (0, 1):
        status, printed = job("slurm/run.sbatch", repository / "cases" / "thin-film.yaml", "a b.h5",
                              *endless, SLURM_JOB_ID="7", SLURM_RESTART_COUNT=str(restarts),
                              SECONDS_LEFT="2", VISCOFILM_MAX_REQUEUES="1")
        assert status == 85, printed
        assert ("scontrol requeue 7" in printed) == (restarts == 0)
        assert ("resume a b.h5 --walltime" in printed) == (restarts == 1)


def test_pbs_job_runs_and_then_resumes(job, repository, tmp_path):
    (tmp_path / "nodes").write_text("node\n")
    for task in ("run", "resume"):
        status, printed = job("pbs/run.pbs", PBS_O_WORKDIR=str(tmp_path), PBS_JOBID="7",
                              PBS_NODEFILE="nodes", OUTPUT="a b.h5", OPTIONS=SMALL,
                              CASE=str(repository / "cases" / "thin-film.yaml"))
        assert status == 0, printed
        assert f"viscofilm {task} " in printed and f"a b.h5 --walltime 00:10:00 {SMALL}" in printed
