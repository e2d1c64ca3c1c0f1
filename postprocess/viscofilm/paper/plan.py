"""The runs behind the paper's figures."""

from dataclasses import dataclass, replace
from typing import Any, Sequence

import numpy as np

from ..study.runs import Run

#: Every run sets its own keys on top of this.
CASE = "substrate: {exponents: [3, 2]}\ndomain: {geometry: planar, boundary: wall}\n"

PRINTED, REDUCED, OLDROYD = "linear", "reduced", "oldroyd-b"  # the values of fluid.law
RETARDATION = 0.01
LONGER_RETARDATION = 0.1
FILM_END = 4e5
MAXWELL_TIMES = (3.345e5, 3.37e5, 3.38e5)
MAXWELL_REACH = 1.5  # of the close-up, from the middle of the hole
JEFFREYS_TIMES = (3.341e5, 3.345e5, FILM_END)
SLIP_TIMES = (2.5e5, 3.34e5, 3.345e5)
THIN_TIMES = (50, 70, 250)
THIN_AMPLITUDES = (0.01, 0.1)  # as printed, and as in the authors' program
SPREADING_TIMES = (10, 50, 100)
RECEDING_TIMES = (100, 350, 1000)
PRECURSORS = (0.01, 0.005)
DROP_RELAXATION = 15
MAIN_RELAXATION = 10
STARTS: dict[str, dict[str, Any]] = {
    "unstressed": {}, "at-rest": {"initial.stress": "at-rest"},
    "rounded": {"initial.stress": "at-rest", "initial.smoothing": 0.05}}
ADAPTIVE_CELLS = 640


@dataclass(frozen=True)
class Scope:
    """The values that each study takes."""

    wavenumbers: Sequence[float]
    maxwell: Sequence[float]
    with_one: Sequence[float]  # Jeffreys films in which the paper has one droplet
    with_several: Sequence[float]
    beyond: Sequence[float]  # more elastic than the paper's films
    thin: Sequence[float]
    slips: Sequence[float]
    spreading: Sequence[float]
    map_relaxations: Sequence[float]
    map_slips: Sequence[float]
    pictured: Sequence[float]  # in the main picture
    delays: int  # the number of frames after rupture

    @property
    def jeffreys(self) -> Sequence[float]:
        return (*self.with_one, *self.with_several, *self.beyond)


FULL = Scope(wavenumbers=(0.015, 0.03, 0.045, 0.06, 0.076, 0.09, 0.1, 0.115),
             maxwell=(0, 2, 4, 6), with_one=(2, 4, 6), with_several=(8, 10), beyond=(15, 20),
             thin=(0, 10, 20, 50), slips=(0, 0.001, 0.01, 0.1), spreading=(0, 5, 10, 15),
             map_relaxations=range(0, 31, 2),
             map_slips=(0, 0.001, 0.003, 0.01, 0.03, 0.1), pictured=(0, 10, 30), delays=160)
QUICK = Scope(wavenumbers=(0.076, 0.115), maxwell=(0, 6), with_one=(4,), with_several=(10,),
              beyond=(), thin=(0, 10), slips=(0, 0.1), spreading=(0, 15), map_relaxations=(10,),
              map_slips=(0, 0.1), pictured=(0, 10), delays=8)


def _listed(values: Sequence[float]) -> str:
    return "[" + ", ".join(f"{value:.6g}" for value in sorted(set(values))) + "]"


@dataclass(frozen=True)
class Plan:
    """The runs under one law, at one resolution. `refinement` multiplies the cells."""

    base: Run
    scope: Scope
    mesh: str
    refinement: float
    tolerance: float
    law: str = PRINTED
    film_stress: str = "at-rest"
    depth_nodes: int = 6

    def reduced(self) -> "Plan":
        """The paper's own studies under the reduced law, without those that are added here."""
        scope = replace(self.scope, beyond=(), map_relaxations=(), map_slips=(), pictured=())
        return replace(self, scope=scope, law=REDUCED)

    def _run(self, label: str, relaxation: float, retardation: float,
             settings: dict[str, Any]) -> Run:
        # A Newtonian fluid is the same under all laws, which therefore share its run.
        if self.law != PRINTED and relaxation:
            label, settings = f"{self.law} {label}", {"fluid.law": self.law, **settings}
            if self.law == OLDROYD:
                settings["fluid.depth_nodes"] = self.depth_nodes
        return replace(self.base, label=f"{label} x{self.refinement:g}", settings={
            "fluid.relaxation_time": f"{relaxation:g}",
            "fluid.retardation_time": f"{min(retardation, relaxation):g}",
            "time.tolerance": f"{self.tolerance:g}", **settings})

    def _resolution(self, precursor: float) -> dict[str, Any]:
        if self.mesh == "adaptive":
            return {"domain.mesh": "adaptive",
                    "domain.cells": round(ADAPTIVE_CELLS * self.refinement)}
        return self._uniform(precursor)

    def _uniform(self, precursor: float) -> dict[str, Any]:
        return {"domain.spacing": f"{precursor / 2 / self.refinement:g}"}

    def _film_resolution(self, relaxation: float) -> dict[str, Any]:
        if self.law == REDUCED and relaxation in self.scope.with_several:
            # Droplets fill the hole, so a moving mesh saves nothing, and each one that the rim
            # sheds magnifies the errors of those before it.
            return {**self._uniform(0.01), "time.tolerance": f"{self.tolerance / 10:g}"}
        return self._resolution(0.01)

    def _smooth_film(self, thickness: float, precursor: float) -> dict[str, Any]:
        return {"initial.thickness": thickness, "substrate.precursor": precursor,
                "substrate.contact_angle": 45, "domain.wavelengths": 0.5,
                "domain.cells": round(200 * self.refinement)}

    def growth(self, wavenumber: float) -> Run:
        return self._run(f"growth k={wavenumber:g}", 5, 0, {
            **self._smooth_film(1, 0.01), "initial.wavenumber": wavenumber,
            "initial.amplitude": 1e-4, "time.end": 2e5})

    def thin(self, relaxation: float, amplitude: float) -> Run:
        return self._run(f"thin {relaxation:g} amplitude={amplitude:g}", relaxation, 0, {
            **self._smooth_film(0.1, 0.06), "initial.amplitude": amplitude,
            "time.end": THIN_TIMES[-1], "output.times": _listed(THIN_TIMES)})

    def film(self, relaxation: float, retardation: float = RETARDATION, slip: float = 0) -> Run:
        """Half of the standard film; the hole opens at the right wall."""
        retardation = min(retardation, relaxation)
        # Films that are only counted for the map need fewer frames than those that are drawn.
        scope = self.scope
        drawn = (not slip and retardation <= RETARDATION
                 and relaxation in (0, *scope.jeffreys, *scope.pictured))
        delays = np.geomspace(5, 6.5e4, scope.delays)[::1 if drawn else 4]
        settings = {
            "initial.thickness": 1, "initial.amplitude": 0.01, "initial.stress": self.film_stress,
            "substrate.precursor": 0.01, "substrate.contact_angle": 45,
            "substrate.slip_length": f"{slip:g}", "domain.wavelengths": 0.5,
            **self._film_resolution(relaxation), "time.end": FILM_END,
            "output.times": _listed([*MAXWELL_TIMES, *JEFFREYS_TIMES, *SLIP_TIMES]),
            "output.after_rupture": _listed([0, *delays])}
        return self._run(f"film {relaxation:g} {retardation:g} slip={slip:g}", relaxation,
                         retardation, settings)

    def _drop(self, name: str, relaxation: float, precursor: float,
              settings: dict[str, Any]) -> Run:
        """A cap with a sharp corner converges at second order only if it starts unstressed."""
        settings = {"initial.shape": "drop", "initial.radius": 3, "initial.stress": "unstressed",
                    "substrate.precursor": precursor, **self._resolution(precursor), **settings}
        return self._run(f"{name} {relaxation:g} precursor={precursor:g}", relaxation,
                         RETARDATION, settings)

    def spreading(self, relaxation: float, precursor: float = PRECURSORS[-1],
                  start: str = "unstressed") -> Run:
        """It goes on until the drop rests, which gives the angle that it really tends to."""
        return self._drop("spreading", relaxation, precursor, {
            "initial.angle": 30, "substrate.contact_angle": 15, "domain.length": 5,
            "time.end": 5000, "output.times": _listed(SPREADING_TIMES), **STARTS[start]})

    def receding(self, relaxation: float) -> Run:
        return self._drop("receding", relaxation, PRECURSORS[-1], {
            "initial.angle": 15, "substrate.contact_angle": 30, "domain.length": 2,
            "time.end": RECEDING_TIMES[-1], "output.times": _listed(RECEDING_TIMES)})

    def runs(self) -> list[Run]:
        scope, fluids = self.scope, (0, DROP_RELAXATION)
        return [*map(self.growth, scope.wavenumbers),
                *(self.thin(each, size) for size in THIN_AMPLITUDES for each in scope.thin),
                *map(self.spreading, scope.spreading), *map(self.receding, fluids),
                *(self.spreading(each, precursor) for precursor in PRECURSORS for each in fluids),
                *(self.spreading(each, start=start) for start in STARTS for each in fluids),
                *(self.film(each, 0) for each in scope.maxwell),
                *map(self.film, (*scope.jeffreys, *scope.pictured)),
                self.film(MAIN_RELAXATION, LONGER_RETARDATION),
                *(self.film(MAIN_RELAXATION, slip=slip) for slip in scope.slips),
                *(self.film(each, slip=slip)
                  for slip in scope.map_slips for each in scope.map_relaxations)]
