"""The cost of branches of steady states with their stability."""

import tempfile
from pathlib import Path
from typing import Any, Iterator

import viscofilm
from harness import PROGRAM, execute, print_table

BRANCHES = {
    "a Jeffreys drop at rest, in its mass": "spreading-drop --vary mass=0.1:0.8",
    "a Jeffreys film past a branch point and a fold":
        "film-branch --vary domain.length=2:12 --switch 1",
    "a sliding Jeffreys drop, in gravity":
        "sliding-ridge --vary gravity.strength=0:0.05 --states 180",
}


def branches(_: Path) -> None:
    """branches of steady states on 10,000 cells, with six eigenvalues of each state"""
    def rows(output: Path) -> Iterator[list[Any]]:
        for name, words in BRANCHES.items():
            execute([PROGRAM, "steady", *words.split(), "--set", "domain.cells=10000", "--output",
                     output, "--overwrite"], 300)
            with viscofilm.open(output) as result:
                seconds = result.attrs["wall_seconds"]
                yield [name, len(result), result.attrs["newton_iterations"], seconds,
                       seconds * 200 / len(result)]

    with tempfile.TemporaryDirectory() as folder:
        print_table("Branches on 10,000 cells and one rank",
                    ["branch", "states", "Newton iterations", "seconds", "seconds for 200 states"],
                    rows(Path(folder, "branch.h5")))
