"""viscofilm-post report"""

import argparse
from contextlib import ExitStack
from pathlib import Path

from ..files import check_output, replacing
from ..report.document import page
from ..result import open
from . import shared


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("results", nargs="+", type=Path, metavar="RESULT.h5")
    parser.add_argument("--output", "-o", type=Path, metavar="PAGE.html",
                        help="default: beside the first result")
    parser.add_argument("--max-frames", type=shared.count, default=120, metavar="N",
                        help="skip frames evenly to stay within this (default: %(default)s)")
    shared.declare_solver(parser)


def run(arguments: argparse.Namespace) -> None:
    with ExitStack() as stack:
        results = [stack.enter_context(open(path)) for path in arguments.results]
        output = arguments.output or results[0].path.with_suffix(".html")
        check_output(output, (".html", ".htm"))
        text = page(results, arguments.max_frames, arguments.solver)
    with replacing(output) as draft:
        draft.write_text(text, encoding="utf-8", errors="replace")
    print(output)
