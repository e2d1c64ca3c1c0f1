"""Timing runs against each other."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Mapping, Sequence

import viscofilm
from harness import PROGRAM, ROOT, execute
from viscofilm.solver import overrides


@dataclass(frozen=True)
class Timing:
    seconds: float
    steps: int
    newton: int
    cells: int
    h_max: float
    krylov: int
    memory: float

    @property
    def nanoseconds(self) -> float:
        """For each cell and Newton iteration."""
        return 1e9 * self.seconds / self.newton / self.cells


@dataclass(frozen=True)
class Trial:
    case: str  # the name of a shipped case, or the text of one
    settings: Mapping[str, Any] = field(default_factory=dict)
    options: str = ""
    ranks: int = 1
    program: Path = PROGRAM

    def by(self, program: Path) -> "Trial":
        return replace(self, program=program)

    def having(self, settings: Mapping[str, Any]) -> "Trial":
        return replace(self, settings={**self.settings, **settings})

    def run(self, folder: Path) -> Timing:
        case, output = ROOT / "cases" / f"{self.case}.yaml", folder / "trial.h5"
        if "\n" in self.case:
            case = folder / "trial.yaml"
            case.write_text(self.case, encoding="utf-8")
        execute([self.program, "run", case, "--output", output, "--overwrite",
                 *overrides(self.settings), *self.options.split()], 900, self.ranks)
        with viscofilm.open(output) as result:
            attrs = result.attrs
            return Timing(float(attrs["solve_seconds"]), attrs["steps"], attrs["newton_iterations"],
                          result[-1].h.size, result.series["h_max"][-1],
                          attrs["krylov_iterations"], attrs["peak_memory_bytes"])


def best_of(trials: Sequence[Trial], folder: Path, rounds: int = 3) -> list[Timing]:
    """The fastest run of each. They take turns, so that a slow spell of the machine hits all."""
    timings = [[trial.run(folder) for trial in trials] for _ in range(rounds)]
    return [min(runs, key=lambda timing: timing.seconds) for runs in zip(*timings)]
