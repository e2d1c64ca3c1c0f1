"""A failure on one rank ends the job with its cause, wherever it comes and whatever it is."""

import pytest
from small_runs import assert_identical, load, settings

STEPS = "TSMonitor " * 5
FRAMES = settings(output__on_change=1e-30)
CHECKPOINTS = settings(output__frames=0, checkpoint__every_seconds=1e-9)

#: The calls that lead to each phase, the last of which fails, and the keys that it needs.
PHASES = {
    "grid": ("DMSetUp", []),
    "solver": ("TSSetFromOptions", []),
    "start": ("TSSetFromOptions TSSetSolution", []),
    "first step": ("TSMonitor", []),
    "step": (STEPS, []),
    "frame": (STEPS + "crc32_combine", FRAMES),
    "checkpoint": (STEPS + "crc32_combine", CHECKPOINTS),
    "finish": (STEPS + "TSViewFromOptions", []),
    "clean-up": (STEPS + "TSDestroy", []),
    "PetscFinalize": ("PetscFinalize", []),
}
#: What each kind of failure says, and its exit statuses.
KINDS = {
    "code": ("Write to file failed", {1, 2}),
    "runtime_error": ("an injected fault", {1}),
    "InputError": ("an injected fault", {2}),
    "StorageError": ("an injected fault", {2}),
    "SolverFailure": ("an injected fault", {3}),
    "bad_alloc": ("out of memory", {3}),
    "int": ("unknown type", {1}),
}
PLANS = {
    0: dict(zip(PHASES, "code int bad_alloc code SolverFailure StorageError runtime_error "
                        "InputError code code".split())),
    1: dict(zip(PHASES, "runtime_error code InputError SolverFailure code bad_alloc StorageError "
                        "int code runtime_error".split())),
}


@pytest.fixture
def start_apart(start_viscofilm, case, tmp_path):
    """Starts a job of two ranks in a folder of its own, so that several can wait at once."""

    def start(name, *arguments, env=None):
        folder = tmp_path / name
        (folder / "mpi").mkdir(parents=True)
        env = {**(env or {}), "OMPI_MCA_orte_tmpdir_base": str(folder / "mpi")}
        keys = settings(time__end=1)
        return start_viscofilm("run", case, *keys, *arguments, ranks=2, cwd=folder, env=env)

    return start


@pytest.mark.parametrize("rank", PLANS)
def test_every_phase(viscofilm, start_apart, faults, unbroken, tmp_path, rank):
    jobs = {}
    for phase, kind in PLANS[rank].items():
        calls, keys = PHASES[phase]
        env = faults(FAULT=f"{rank} {kind} {calls}")
        jobs[phase] = start_apart(phase.replace(" ", "-"), *keys, env=env)
    for phase, kind in PLANS[rank].items():
        done, (cause, statuses) = jobs[phase].finish(), KINDS[kind]
        assert done.returncode in statuses and done.stderr.count(cause) == 1, (phase, done.stderr)

    result = tmp_path / "checkpoint" / "film.h5"
    viscofilm("resume", result, ranks=2)
    assert_identical(load(result), unbroken(*settings(time__end=1), *CHECKPOINTS, ranks=2))


def test_viewers_that_cannot_write(start_apart):
    causes = {
        "-log_view :missing/log.txt": "missing/log.txt",
        "-options_file mumps -ts_view ascii:missing/v.txt": "missing/v.txt",
        "-options_file mumps -ksp_view ascii:missing/k.txt": "missing/k.txt",
        "-ts_monitor ascii:missing/m.txt": "missing/m.txt",
        "-ts_monitor_solution binary:missing/s.bin": "missing/s.bin",
        "-history missing/h.txt": "missing/h.txt",
        "-citations missing/c.txt": "missing/c.txt",
    }
    jobs = [start_apart(str(k), *options.split()) for k, options in enumerate(causes)]
    for job, (options, cause) in zip(jobs, causes.items()):
        done = job.finish()
        assert done.returncode in (1, 2) and cause in done.stderr, (options, done.stderr)


def test_a_log_that_could_not_be_written_is_refused_before_any_work(viscofilm, case, tmp_path):
    said = viscofilm("run", case, "-log_view", ":missing/log.txt", status=2).stderr
    assert "-log_view" in said and list(tmp_path.iterdir()) == [case]
    viscofilm("run", case, "--output", "new/film.h5", "-log_view", ":new/log.txt")
    assert "FilmOutput" in (tmp_path / "new" / "log.txt").read_text()
