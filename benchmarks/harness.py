"""Running the paper's film and the peers, and printing tables."""

import json
import os
import shlex
import subprocess
import tempfile
from dataclasses import dataclass
from math import nan
from pathlib import Path
from typing import Any, Iterable, Mapping, Sequence

import viscofilm
from viscofilm.solver import DONE, STOPPED, complaint, overrides

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = Path(os.environ.get("VISCOFILM", ROOT / "build" / "viscofilm"))
END = 4e5
BDF = "-options_file options/bdf.opts"
#: Past rupture, with the hole open, but without the long retreat of the rims.
THROUGH_RUPTURE: dict[str, Any] = {"time.stop_at": "rupture", "output.after_rupture": "[20]"}


@dataclass(frozen=True)
class Outcome:
    solve_seconds: float
    steps: int
    newton_iterations: int = 0
    rupture_time: float = nan
    droplet_height: float = nan  # at the centre of the hole, if the run reached its end
    reached: float = END
    cells: int = 0
    memory: float = nan
    mass_drift: float = nan
    log: str = ""

    @property
    def nanoseconds(self) -> float:
        """For each cell and Newton iteration."""
        return 1e9 * self.solve_seconds / self.newton_iterations / self.cells


def execute(command: Sequence[Any], seconds: float, ranks: int = 1) -> str:
    launcher = [*shlex.split(os.environ.get("MPIEXEC", "mpiexec")), "-n", ranks]
    words = [str(word) for word in ["timeout", seconds, *(launcher if ranks > 1 else []), *command]]
    done = subprocess.run(words, cwd=ROOT, stdin=subprocess.DEVNULL, capture_output=True,
                          encoding="utf-8", check=False)
    if done.returncode not in (DONE, STOPPED):
        raise RuntimeError(f"{shlex.join(words)} ended with status {done.returncode}: "
                           + complaint(done.stderr))
    return done.stdout


def companion(name: str, *arguments: Any, ranks: int = 1) -> dict[str, Any]:
    """What one of the benchmark's own programs prints."""
    command = [PROGRAM.parent / "benchmarks" / name, *arguments]
    return dict(json.loads(execute(command, 900, ranks)))


def film(settings: Mapping[str, Any], options: str = "", ranks: int = 1,
         seconds: int = 900) -> Outcome:
    """Runs cases/film.yaml, with frames only at its start and end."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "film.h5")
        settings = {"output.times": "[]", **settings}
        log = execute([PROGRAM, "run", "cases/film.yaml", "--output", path, "--walltime", seconds,
                       *overrides(settings), *options.split()], seconds + 120, ranks)
        with viscofilm.open(path) as result:
            last, series, attrs = result[-1], result.series, result.attrs
            centre = result.length[0] * 0.5 / float(settings.get("domain.wavelengths", 1))
            return Outcome(
                attrs["solve_seconds"], attrs["steps"], attrs["newton_iterations"],
                result.rupture_time,
                last.h[abs(last.x - centre).argmin()] if last.time == END else nan,
                series["time"][-1], last.h.size, attrs["peak_memory_bytes"],
                abs(series["mass"] / series["mass"][0] - 1).max(), log)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """In Markdown, a row as soon as it is known."""
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join('' if cell == 'nan' else cell for cell in cells)} |")
