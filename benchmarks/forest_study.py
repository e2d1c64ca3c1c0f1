"""The adaptive surface against the uniform one, against its levels, and on two ranks."""

import tempfile
from math import pi, sqrt
from pathlib import Path
from typing import Any, Iterator

import viscofilm
from harness import print_table
from scipy.interpolate import CubicSpline
from surface_study import surface
from viscofilm.surface import HeightMap
from viscofilm.surface.minkowski import minkowski

LENGTH, START_RADIUS, LEVEL = 20.48, 3, 0.05
HOLE = f"""
fluid: {{relaxation_time: 10, retardation_time: 0.1}}
substrate: {{contact_angle: 45, precursor: 0.01}}
domain: {{geometry: surface, length: {LENGTH}}}
initial: {{shape: hole, thickness: 0.5, radius: {START_RADIUS}, smoothing: 2, stress: unstressed}}
time: {{end: 150, tolerance: 1.0e-4}}
"""
ADAPTIVE = {"domain.mesh": "adaptive"}


def _radius(path: Path) -> float:
    """Where the hole's side is five precursors high."""
    with viscofilm.open(path) as result:
        last = result[-1]
        if result.geometry == "axisymmetric":
            return float(CubicSpline(last.x, last.h).solve(LEVEL, extrapolate=False)[0])
        film = HeightMap(last.sharp(most_cells=2e7), (LENGTH, LENGTH))
        return sqrt(4 * (1 - minkowski(film, LEVEL).wet_fraction) * film.area / pi)


def _cells(path: Path) -> int:
    with viscofilm.open(path) as result:
        return int((result[-1].blocks["h"] if result.has_blocks else result[-1].h).size)


def against_uniform(_: Path) -> None:
    """a hole with a thin precursor on the adaptive and the uniform surface"""
    def rows(output: Path) -> Iterator[list[Any]]:
        exact = surface(HOLE, 4000, output, {"domain.geometry": "axisymmetric", **ADAPTIVE,
                                             "time.tolerance": 1e-8})
        radius = _radius(output)
        for mesh, side in (("adaptive", 1024), ("adaptive", 2048), ("adaptive", 4096),
                           ("uniform", 1024), ("uniform", 2048)):
            run = surface(HOLE, side, output, {"domain.mesh": mesh})
            yield [mesh, LENGTH / side, _cells(output), _radius(output) / radius - 1,
                   run.h_max / exact.h_max - 1, run.steps, run.krylov / run.newton, run.seconds,
                   round(run.memory / 1e6), run.mass_drift]

    with tempfile.TemporaryDirectory() as folder:
        print_table("A round hole; errors are against the axisymmetric run",
                    ["mesh", "finest spacing", "cells at the end", "error of the radius",
                     "error of the rim's height", "steps", "cycles in a Newton iteration",
                     "seconds", "MB", "mass drift"], rows(Path(folder, "run.h5")))


def levels_and_ranks(_: Path) -> None:
    """the same hole with ever more levels of blocks, and on two ranks"""
    def by_levels(output: Path) -> Iterator[list[Any]]:
        for doublings in (0, 2, 4, 6):
            side = 2048 << doublings
            run = surface(HOLE, side, output, {**ADAPTIVE, "domain.length": LENGTH * 2**doublings})
            yield [7 + doublings, side, _cells(output), run.krylov / run.newton, run.seconds]

    def by_ranks(output: Path) -> Iterator[list[Any]]:
        runs = [surface(HOLE, 4096, output, ADAPTIVE, ranks=ranks) for ranks in (1, 2)]
        for ranks, run in enumerate(runs, 1):
            yield [ranks, run.steps, run.krylov, run.seconds, runs[0].seconds / run.seconds]

    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "run.h5")
        print_table("The hole in ever wider domains, with the same finest cells",
                    ["levels", "finest cells a side", "cells at the end",
                     "cycles in a Newton iteration", "seconds"], by_levels(output))
        print_table("The hole with a finest spacing of 0.005",
                    ["ranks", "steps", "cycles", "seconds", "speed-up"], by_ranks(output))
