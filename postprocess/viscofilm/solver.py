"""The solver program, as the commands that need it call it."""

import csv
import os
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Mapping

import numpy as np

from .errors import InputError
from .profile import Array
from .result import Result, parse_case

DONE, BAD_INPUT, SOLVER_FAILURE, STOPPED = 0, 2, 3, 85
QUERY_SECONDS = 120


def overrides(settings: Mapping[str, Any]) -> list[str]:
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]


def complaint(output: str) -> str:
    """The solver's own message out of all that it and MPI printed."""
    lines = [line.strip() for line in output.splitlines() if line.strip()]
    errors = [line.partition("error: ")[2] for line in lines if "error: " in line]
    return (errors or lines or ["it printed nothing"])[-1]


@dataclass(frozen=True)
class Solver:
    program: str

    @staticmethod
    def find(named: str | None = None) -> "Solver":
        """The program that is `named`, else the one in VISCOFILM, else viscofilm on the PATH."""
        wanted = named or os.environ.get("VISCOFILM") or "viscofilm"
        program = shutil.which(wanted)
        if program is None:
            raise InputError(f"cannot find the solver '{wanted}'; name it with --solver or in "
                             "VISCOFILM, or put viscofilm on the PATH")
        return Solver(os.path.abspath(program))

    def high_order_options(self) -> tuple[str, ...]:
        """The BDF options of this solver's installation or source tree; none if not found."""
        prefix = Path(self.program).resolve().parents[1]
        folders = (prefix / "share" / "viscofilm", prefix, Path(__file__).parents[2])
        files = (folder / "options" / "bdf.opts" for folder in folders)
        return next((("-options_file", str(file)) for file in files if file.is_file()), ())

    def _ask(self, *words: str) -> str:
        try:
            done = subprocess.run([self.program, *words], stdin=subprocess.DEVNULL, check=False,
                                  capture_output=True, encoding="utf-8", timeout=QUERY_SECONDS)
        except (OSError, subprocess.TimeoutExpired) as error:
            raise InputError(f"cannot run {self.program}: {error}") from error
        if done.returncode != DONE:
            raise InputError(complaint(done.stderr or done.stdout))
        return done.stdout

    def resolve(self, case: Path, settings: Mapping[str, Any]) -> dict[str, Any]:
        """The case with every key that applies. Raises InputError if the solver refuses it."""
        return parse_case(self._ask("check", str(case), "--yaml", *overrides(settings)))

    def dispersion(self, result: Result) -> tuple[Array, Array]:
        """Wavenumbers and their growth rates, for the film of a result."""
        with tempfile.TemporaryDirectory() as folder:
            case = Path(folder, "case.yaml")
            case.write_text(result.attrs["case"], encoding="utf-8")
            rows = list(csv.DictReader(self._ask("stability", str(case), "--csv").splitlines()))
        return (np.array([float(row["wavenumber"]) for row in rows]),
                np.array([float(row["growth_rate"]) for row in rows]))
