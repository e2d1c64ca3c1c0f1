"""Runs the solver for many runs, several at once, and takes up where it left off."""

import math
import os
import signal
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Iterator, Sequence

from ..solver import BAD_INPUT, DONE, SOLVER_FAILURE, STOPPED, Solver, overrides
from .launch import Launch
from .runs import Run

#: Two Ctrl-Cs within this many seconds are one, passed on by a script.
ECHO_SECONDS = 2


def usual_jobs(ranks: int) -> int:
    """As many runs at once as the cores allow."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max((cores or 1) // ranks, 1)


def _written_at(run: Run) -> int | None:
    return run.result.stat().st_mtime_ns if run.result.exists() else None


@dataclass
class _Job:
    run: Run
    written_before: int | None
    launch: Launch

    def stopped(self) -> bool:
        """Whether this launch ended with a checkpoint. The result may only tell of an earlier one,
        so it counts just for a launcher that does not pass on the solver's status."""
        status = self.launch.status()
        if status in (STOPPED, BAD_INPUT, SOLVER_FAILURE):
            return status == STOPPED
        return (_written_at(self.run) != self.written_before
                and self.run.outcome().status == "stopped")


@dataclass
class Runner:
    solver: Solver
    jobs: int = 1
    ranks: int = 1
    launcher: Sequence[str] | None = None  # what stands before the number of ranks
    walltime: str | None = None
    retry_failed: bool = False
    quiet: bool = False

    def __post_init__(self) -> None:
        self._active: list[_Job] = []
        self._stopping = False
        self._interrupted_at = math.inf

    def complete(self, runs: Sequence[Run]) -> int:
        """Does what is left of `runs`, whichever fail. Returns the exit status for all of them."""
        runs = list({run.result: run for run in runs}.values())
        waiting = [run for run in runs if self._is_due(run)]
        finished = len(runs) - len(waiting)
        if finished and not self.quiet:
            print(f"keeping {finished} of {len(runs)} runs from before", file=sys.stderr)
        stopped = False
        with tempfile.TemporaryDirectory() as self._scratch, self._passing_on_signals():
            while self._active or (waiting and not self._stopping):
                if waiting and not self._stopping and len(self._active) < self.jobs:
                    self._start(waiting.pop(0))
                    continue
                for job in self._wait_briefly():
                    stopped |= job.stopped()
                    finished += 1
                    if not self.quiet:
                        self._report(job, f"[{finished}/{len(runs)}]")
        if all(run.outcome().status == "complete" for run in runs):
            return DONE
        return STOPPED if self._stopping or stopped else SOLVER_FAILURE

    def raise_if_interrupted(self) -> None:
        """After `complete`, which has let the runs save themselves first."""
        if self._stopping:
            raise KeyboardInterrupt

    def _wait_briefly(self) -> list[_Job]:
        """Returns the jobs that have ended."""
        time.sleep(0.02)
        ended = [job for job in self._active if job.launch.status() is not None]
        self._active = [job for job in self._active if job not in ended]
        if self._stopping:
            for job in self._active:
                job.launch.stop()
        return ended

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
        self._active.append(_Job(run, _written_at(run), Launch(command, environment, run.log)))

    @staticmethod
    def _report(job: _Job, progress: str) -> None:
        outcome = job.run.outcome()
        text = outcome.status + (f": {outcome.reason}" if outcome.reason else "")
        if job.launch.status() == BAD_INPUT:
            text = f"refused: {job.run.complaint()}"
        elif outcome.status in ("running", "damaged") or (
                outcome.status == "stopped" and not job.stopped()):
            text = f"ended with status {job.launch.status()}; see {job.run.log}"
        print(f"{progress} {job.run.label}: {text}", file=sys.stderr, flush=True)

    @contextmanager
    def _passing_on_signals(self) -> Iterator[None]:
        def pass_on(number: int, _: Any) -> None:
            self._stopping |= number != signal.SIGUSR1
            if number == signal.SIGINT:
                self._interrupted_at = min(self._interrupted_at, time.monotonic())
            for job in self._active:
                if number == signal.SIGUSR1:
                    job.launch.ask_for_checkpoint()
                elif (number == signal.SIGINT
                      and time.monotonic() > self._interrupted_at + ECHO_SECONDS):
                    job.launch.kill()

        numbers = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1, signal.SIGUSR2)
        before = {number: signal.signal(number, pass_on) for number in numbers
                  if signal.getsignal(number) != signal.SIG_IGN
                  and threading.current_thread() is threading.main_thread()}
        try:
            yield
        finally:
            self._stopping |= bool(self._active)
            while self._active:
                self._wait_briefly()
            for number, handler in before.items():
                signal.signal(number, handler)
