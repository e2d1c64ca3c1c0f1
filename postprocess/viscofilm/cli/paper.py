"""viscofilm-post paper"""

import argparse
from contextlib import ExitStack
from pathlib import Path

from ..draw import style
from ..errors import InputError, warn
from ..files import replacing
from ..paper import claims, plan
from ..paper.figures import FIGURES, REDUCED_FIGURES
from ..paper.study import Study
from ..solver import SOLVER_FAILURE, STOPPED
from ..study.runner import Runner
from ..study.runs import Run
from . import shared, studies

#: Refinement of the grid and tolerance. The first is drawn; the second shows how converged it is.
RESOLUTIONS = ((2, 1e-7), (1, 1e-6))
QUICK_RESOLUTIONS = ((0.5, 1e-4),)


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--folder", type=Path, metavar="FOLDER",
                        help="for pictures, claims.md and runs/ (default: paper, or paper-quick)")
    parser.add_argument("--quick", action="store_true",
                        help="few, coarse runs that only try out the command")
    parser.add_argument("--mesh", choices=("adaptive", "uniform"), default="adaptive",
                        help="for drops and for films that rupture, but those that the reduced "
                             "law fills with droplets (default: adaptive)")
    parser.add_argument("--format", choices=("png", "pdf", "svg"), default="png")
    shared.declare_dpi(parser, 200)
    studies.declare_runner(parser)


def common_run(folder: Path, arguments: argparse.Namespace, runner: Runner) -> Run:
    """What all the runs of a plan share."""
    case = folder / "runs" / "common.yaml"
    case.parent.mkdir(parents=True, exist_ok=True)
    with replacing(case) as draft:
        draft.write_text(plan.CASE)
    return Run(case.parent, "", case, {},
               tuple(arguments.petsc) or runner.solver.high_order_options())


def run(arguments: argparse.Namespace) -> int:
    runner = studies.runner(arguments)
    folder = arguments.folder or Path("paper-quick" if arguments.quick else "paper")
    base = common_run(folder, arguments, runner)
    scope, resolutions = ((plan.QUICK, QUICK_RESOLUTIONS) if arguments.quick
                          else (plan.FULL, RESOLUTIONS))
    plans = [plan.Plan(base, scope, arguments.mesh, *each) for each in resolutions]
    status = runner.complete([run for each in plans[::-1]
                              for run in (*each.runs(), *each.reduced().runs())])
    if status == STOPPED:
        warn("stopped; the same command goes on from here")
        return status
    with ExitStack() as stack, style.applied():
        printed = [stack.enter_context(Study(each, runner.solver)) for each in plans]
        reduced = [stack.enter_context(Study(each.reduced(), runner.solver)) for each in plans]
        for study, figures in ((printed[0], FIGURES), (reduced[0], REDUCED_FIGURES)):
            for name, figure in figures.items():
                path = folder / f"{name}.{arguments.format}"
                try:
                    style.save(figure(study), path, arguments.dpi)
                    print(path)
                except InputError as error:
                    warn(f"{name} is not drawn: {error}")
                    status = SOLVER_FAILURE
        with replacing(folder / "claims.md") as draft:
            draft.write_text(claims.report(printed, reduced), encoding="utf-8")
    print(folder / "claims.md")
    return status
