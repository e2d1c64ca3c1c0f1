"""viscofilm-post laws"""

import argparse
from contextlib import ExitStack
from pathlib import Path

from ..draw import style
from ..errors import warn
from ..files import replacing
from ..paper import laws, plan
from ..paper.study import Study
from ..solver import STOPPED
from . import shared, studies
from .paper import common_run

#: Refinement of the grid, tolerance and depth nodes. The first is drawn.
RESOLUTIONS = ((1.5, 3e-7, 10), (1, 1e-6, 6))
QUICK_RESOLUTIONS = ((0.25, 1e-3, 4),)


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--folder", type=Path, metavar="FOLDER",
                        help="for pictures, laws.md and runs/ (default: laws, or laws-quick)")
    parser.add_argument("--quick", action="store_true",
                        help="coarse runs that only try out the command")
    parser.add_argument("--format", choices=("png", "pdf", "svg"), default="png")
    shared.declare_dpi(parser, 200)
    studies.declare_runner(parser)


def run(arguments: argparse.Namespace) -> int:
    runner = studies.runner(arguments)
    folder = arguments.folder or Path("laws-quick" if arguments.quick else "laws")
    base = common_run(folder, arguments, runner)
    scope, resolutions = ((plan.QUICK, QUICK_RESOLUTIONS) if arguments.quick
                          else (plan.FULL, RESOLUTIONS))
    plans = [laws.plans(base, scope, *each) for each in resolutions]
    status = runner.complete([run for of_laws in plans for each in list(of_laws.values())[::-1]
                              for run in laws.runs(each)])
    if status == STOPPED:
        warn("stopped; the same command goes on from here")
    if status:
        return status
    with ExitStack() as stack, style.applied():
        found = [{law: stack.enter_context(Study(each, runner.solver))
                  for law, each in of_laws.items()} for of_laws in plans]
        table = laws.table(found)
        with replacing(folder / "laws.md") as draft:
            draft.write_text(table, encoding="utf-8")
        print(table + str(folder / "laws.md"))
        for name, figure in (("laws-film", laws.film_figure), ("laws-drops", laws.drops_figure)):
            path = folder / f"{name}.{arguments.format}"
            style.save(figure(found[0]), path, arguments.dpi)
            print(path)
    return status
