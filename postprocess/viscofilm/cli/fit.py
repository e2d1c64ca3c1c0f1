"""viscofilm-post fit"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

from ..draw import style
from ..draw.fits import overlay_figure
from ..errors import InputError, warn
from ..files import aligned, replacing
from ..inference.film_model import FilmModel, read_measurement
from ..inference.fit import fit
from ..measure import units_of
from ..result import open
from ..solver import DONE, SOLVER_FAILURE
from . import studies


def _datum(text: str) -> tuple[str, Path]:
    time, _, name = text.partition("=")
    if not time.strip() or not name:
        raise argparse.ArgumentTypeError(f"'{text}' is not TIME=FILE")
    return time.strip(), Path(name)


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", type=Path, metavar="CASE.yaml", help="with the first guesses")
    parser.add_argument("--data", type=_datum, nargs="+", action="extend", required=True,
                        metavar="TIME=FILE", help="a measured profile or map, such as 10min=a.csv")
    parser.add_argument("--free", nargs="+", action="extend", required=True, metavar="KEY[=GUESS]",
                        help="the keys to adjust; KEY[0] is the first item of a list")
    parser.add_argument("--output", "-o", dest="folder", type=Path, metavar="FOLDER",
                        help="for fit.json, fit.png, best.yaml and best.h5 (default: CASE-fit)")
    parser.add_argument("--set", type=studies.assignment, action="append", default=[],
                        metavar="KEY=VALUE", help="for every run")
    parser.add_argument("--surface-height", action="store_true",
                        help="the data are heights h + s of the free surface, not thicknesses")
    parser.add_argument("--format", choices=("png", "pdf", "svg"), default="png",
                        help="of the picture")
    studies.declare_runner(parser)


def run(arguments: argparse.Namespace) -> int:
    base, runner = studies.base_run(arguments), replace(studies.runner(arguments), quiet=True)
    notes: list[str] = []
    for time, _ in arguments.data:
        if time.strip("0.") == "":
            raise InputError("no key changes the film at time 0; give that scan as initial.path")
    free = [word.partition("=")[::2] for word in arguments.free]
    guesses = {name: guess for name, guess in free if guess and "[" not in name}
    # The data say when to end, so the case need not.
    base = replace(base, settings={**base.settings, **guesses, "time.end": arguments.data[0][0]})
    data = [read_measurement(time, path, base, runner.solver, notes)
            for time, path in arguments.data]
    folder, best = base.folder, base.folder / "best.h5"
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="trials-", dir=folder) as trials:
        model = FilmModel(replace(base, folder=Path(trials, "runs")), runner, data,
                          arguments.surface_height)
        model.spell_out_spectrum([name for name, _ in free])
        parameters = [model.free(name, guess, notes) for name, guess in free]
        for note in dict.fromkeys(notes):
            warn(note)
        with replacing(best) as draft:
            found = fit(model, parameters, draft)
    found = replace(found, warnings=[*dict.fromkeys(notes), *found.warnings])
    found.write(folder / "fit.json")

    picture, values = folder / f"fit.{arguments.format}", found.estimate
    with open(best) as result, style.applied(), replacing(folder / "best.yaml") as draft:
        draft.write_text(result.attrs["case"], encoding="utf-8")
        style.save(overlay_figure(result, data, found, arguments.surface_height), picture)
        print(aligned([
            ["key", "value", "standard error", "unit", "correlations"],
            *([name, f"{value:.6g}", f"{error:.2g}", units_of(name.partition("[")[0], result),
               " ".join(f"{each:6.3f}" for each in row)] for name, value, error, row
              in zip(found.names, values.values, values.errors, values.correlations))]))
    for note in found.warnings[len(set(notes)):]:
        warn(note)
    print(folder / "fit.json", picture, sep="\n")
    return DONE if values.converged else SOLVER_FAILURE
