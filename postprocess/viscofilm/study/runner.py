"""Runs the solver for many runs, several at once, and takes up where it left off."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Iterator, Sequence

from ..solver import BAD_INPUT, DONE, SOLVER_FAILURE, STOPPED, Solver, overrides
from .runs import Run


@dataclass
class _Job:
    run: Run
    process: "subprocess.Popen[bytes]"


@dataclass
class Runner:
    solver: Solver
    jobs: int = 1
    ranks: int = 1
    launcher: Sequence[str] | None = None  # what stands before the number of ranks
    walltime: str | None = None
    retry_failed: bool = False

    def __post_init__(self) -> None:
        self._active: list[_Job] = []
        self._stopping = False

    def complete(self, runs: Sequence[Run]) -> int:
        """Does what is left of `runs`, whichever fail. Returns the exit status for all of them."""
        runs = list({run.result: run for run in runs}.values())
        waiting = [run for run in runs if self._is_due(run)]
        finished = len(runs) - len(waiting)
        if finished:
            print(f"keeping {finished} of {len(runs)} runs from before", file=sys.stderr)
        with tempfile.TemporaryDirectory() as self._scratch, self._passing_on_signals():
            while self._active or (waiting and not self._stopping):
                if waiting and not self._stopping and len(self._active) < self.jobs:
                    self._start(waiting.pop(0))
                    continue
                time.sleep(0.02)
                for job in [job for job in self._active if job.process.poll() is not None]:
                    self._active.remove(job)
                    finished += 1
                    self._report(job, f"[{finished}/{len(runs)}]")
        statuses = {run.outcome().status for run in runs}
        if statuses <= {"complete"}:
            return DONE
        return STOPPED if self._stopping or "stopped" in statuses else SOLVER_FAILURE

    def _is_due(self, run: Run) -> bool:
        status = run.outcome().status
        # A run without a result was refused or never began, so trying again costs nothing.
        return status != "complete" and (
            status != "failed" or self.retry_failed or not run.result.exists())

    def _start(self, run: Run) -> None:
        launcher = self.launcher or (("mpiexec", "-n") if self.ranks > 1 else ())
        task = (["resume", str(run.result)] if run.resumable else
                ["run", str(run.case), "--output", str(run.result), "--overwrite",
                 *overrides(run.settings)])
        command = [*([*launcher, str(self.ranks)] if launcher else []), self.solver.program, *task,
                   *(["--walltime", self.walltime] if self.walltime else []), *run.options]
        environment = dict(os.environ)
        if self.jobs > 1:
            # Open MPI would bind every run to the same cores, and a run that ends may remove the
            # session folder of one that starts.
            environment.setdefault("OMPI_MCA_hwloc_base_binding_policy", "none")
            environment["OMPI_MCA_orte_tmpdir_base"] = tempfile.mkdtemp(dir=self._scratch)
        run.folder.mkdir(parents=True, exist_ok=True)
        with run.log.open("ab") as log:
            # In a session of its own, a run gets a Ctrl-C once: from here.
            process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                                       env=environment, start_new_session=True)
        self._active.append(_Job(run, process))
        if self._stopping:
            process.terminate()

    @staticmethod
    def _report(job: _Job, progress: str) -> None:
        outcome = job.run.outcome()
        text = outcome.status + (f": {outcome.reason}" if outcome.reason else "")
        if job.process.returncode == BAD_INPUT:
            text = f"refused: {job.run.complaint()}"
        elif outcome.status in ("running", "damaged"):
            text = f"ended with status {job.process.returncode}; see {job.run.log}"
        print(f"{progress} {job.run.label}: {text}", file=sys.stderr, flush=True)

    @contextmanager
    def _passing_on_signals(self) -> Iterator[None]:
        def pass_on(number: int, _: Any) -> None:
            self._stopping |= number != signal.SIGUSR1
            for job in self._active:
                job.process.send_signal(number if number == signal.SIGUSR1 else signal.SIGTERM)

        numbers = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1)
        before = {number: signal.signal(number, pass_on) for number in numbers
                  if signal.getsignal(number) != signal.SIG_IGN}
        try:
            yield
        finally:
            for job in self._active:
                job.process.terminate()
                job.process.wait()
            for number, handler in before.items():
                signal.signal(number, handler)
