"""The solver as a model of measured profiles or maps."""

import re
import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Mapping, Sequence

import numpy as np
from scipy.interpolate import CubicSpline, RectBivariateSpline

from ..errors import InputError
from ..profile import Array
from ..result import Frame, open, setting_of
from ..solver import Solver, overrides
from ..study.runner import Runner
from ..study.runs import Run
from .estimation import Parameter


@dataclass(frozen=True)
class Measurement:
    """In the case's units."""

    time: float
    x: Array
    y: Array | None
    h: Array


def read_measurement(time: str, path: Path, base: Run, solver: Solver,
                     notes: list[str]) -> Measurement:
    """Read as the case reads its start. What lies outside the domain is left out."""
    resolved = solver.resolve(base.case, {**base.settings, "time.end": time})
    read = solver.scan(path, ["--json", "--case", str(base.case), *overrides(base.settings)])
    notes += read["warnings"]
    h = np.reshape(read["values"], read["counts"][::-1]).astype(float)
    lengths = np.atleast_1d(resolved["domain"]["length"])
    if lengths.size == 2 and len(h) == 1:
        raise InputError(f"{path} is a profile, but the case is a surface")
    places = [np.array(read[name], float) for name in "xy"[:lengths.size]]
    inside = [np.abs(at / length - 0.5) < 0.501 for at, length in zip(places, lengths)]
    kept = h[np.ix_(*inside[::-1])] if lengths.size == 2 else h[0][inside[0]]
    if not kept.size:
        raise InputError(f"{path} lies outside the domain, which is [0, {lengths[0]:g}] along x")
    if kept.size < h.size:
        notes.append(f"{h.size - kept.size} of the {h.size} values of {path} lie outside the "
                     "domain, and are left out")
    x, *y = (at[keep] for at, keep in zip(places, inside))
    return Measurement(float(resolved["time"]["end"]), x, y[0] if y else None, kept)


def sampled(frame: Frame, x: Array, y: Array | None, top: bool) -> Array:
    """The thickness, or with `top` the height of the free surface, by cubic splines."""
    h, result = frame.h + top * frame.substrate, frame.result
    if y is None:
        margin = 3 * np.diff(frame.faces).max()
        return np.asarray(CubicSpline(*replace(frame.profile, h=h).window(
            x.min() - margin, x.max() + margin))(x))
    for axis, periodic in enumerate(result.periodic[::-1]):
        widths = [(3, 3) if each == axis else (0, 0) for each in range(2)]
        h = np.pad(h, widths, "wrap") if periodic else np.pad(h, widths, "symmetric")
    along_y, along_x = ((np.arange(-3, count + 3) + 0.5) * length / count
                        for count, length in zip(result.shape, result.length[::-1]))
    return np.asarray(RectBivariateSpline(along_y, along_x, h)(y, x))


def _split(name: str) -> tuple[str, int | None]:
    """A key, and the place in its list: fluid.spectrum.times[0]."""
    found = re.fullmatch(r"(.*)\[(\d+)\]", name)
    return (found[1], int(found[2])) if found else (name, None)


class FilmModel:
    def __init__(self, base: Run, runner: Runner, data: Sequence[Measurement], top: bool) -> None:
        times = sorted({each.time for each in data})
        self.base = replace(base, settings={
            **base.settings, "output": "null", "time.end": repr(times[-1]), "time.stop_at": "end",
            "output.times": str(times)})
        self.runner, self.data, self.top = runner, data, top
        self.resolved = runner.solver.resolve(self.base.case, self.base.settings)
        self.names: list[str] = []
        self.runs = 0
        self.last_failure = ""

    def spell_out_spectrum(self, free: Sequence[str]) -> None:
        """So that single modes can vary, however the case gives them. Their shares of the viscosity
        are what stays fixed, unless a modulus or the solvent's viscosity is among the `free`."""
        parts = {_split(name)[0].removeprefix("fluid.spectrum.") for name in free
                 if name.startswith("fluid.spectrum.")}
        spectrum = setting_of(self.resolved, "fluid.spectrum")
        if not parts or not spectrum:
            return
        viscosity = setting_of(self.resolved, "units.viscosity")
        if viscosity and parts & {"moduli", "solvent_viscosity"}:
            times, shares = spectrum["times"], np.array(spectrum["shares"])
            spectrum = {"times": times, "moduli": (viscosity * shares / times).tolist(),
                        "solvent_viscosity": viscosity * max(1 - float(shares.sum()), 0)}
            self.resolved["fluid"]["spectrum"], viscosity = spectrum, "null"
        kept = {key: value for key, value in self.base.settings.items()
                if not key.startswith("fluid.spectrum")}
        self.base = replace(self.base, settings={
            **kept, **({"units.viscosity": viscosity} if viscosity else {}),
            "fluid.spectrum": "null",
            **{f"fluid.spectrum.{name}": values for name, values in spectrum.items()}})

    def free(self, name: str, start: str, notes: list[str]) -> Parameter:
        """Makes a key one of the parameters. It starts as in the case, or an item at `start`."""
        key, place = _split(name)
        if name in self.names:
            raise InputError(f"--free has {name} twice")
        if key.startswith(("time.", "output.", "checkpoint.")) or key.endswith(
                (".cells", ".spacing", ".seed", ".frame", "units.length")):
            raise InputError(f"{key} is no property of the film, so it cannot be fitted")
        value = setting_of(self.resolved, key)
        if value is None:
            self._resolve({key: "1"})  # the solver knows the nearest key to a mistyped one
        if place is not None:
            if not isinstance(value, list) or place >= len(value):
                raise InputError(f"{key} is no list with an item {place}, counted from 0")
            value = start or value[place]
        try:
            value = float(value or start or self._guess(key, notes))
        except (TypeError, ValueError):
            raise InputError(f"{name} is not one number; of a list, name one as KEY[0]") from None
        if value == 0:
            raise InputError(f"{name} is 0 or not set, which says nothing of its size; give a "
                             f"first guess, as --free {name}=VALUE")
        self.names.append(name)
        try:
            signed = value < 0 or bool(self._resolve(self._settings([name], [-value])))
        except InputError:
            signed = False
        return Parameter(name, value, signed)

    def _guess(self, key: str, notes: list[str]) -> float:
        """For the material constants whose default is zero."""
        relaxation = (setting_of(self.resolved, "fluid.relaxation_time")
                      or min(each.time for each in self.data) / 10)
        guess = {"substrate.slip_length": setting_of(self.resolved, "substrate.precursor", 0),
                 "fluid.relaxation_time": relaxation,
                 "fluid.retardation_time": relaxation / 10}.get(key, 0)
        if guess:
            notes.append(f"{key} is 0 in the case, so the fit starts from {guess:g}")
        return float(guess)

    def _resolve(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        return self.runner.solver.resolve(self.base.case, {**self.base.settings, **settings})

    def _settings(self, names: Sequence[str], values: Sequence[float]) -> dict[str, Any]:
        settings: dict[str, Any] = {}
        for (key, place), value in zip(map(_split, names), map(float, values)):
            if place is None:
                settings[key] = value
            else:
                settings.setdefault(key, list(setting_of(self.resolved, key)))[place] = value
        return settings

    def run_at(self, values: Array, settings: Mapping[str, Any] | None = None) -> Run:
        self.runs += 1
        return replace(self.base, label=f"trial-{self.runs}", settings={
            **self.base.settings, **self._settings(self.names, list(values)), **(settings or {})})

    def residuals_of(self, runs: Sequence[Run]) -> list[Array | None]:
        self.runner.complete(runs)
        self.runner.raise_if_interrupted()
        found: list[Array | None] = []
        for run in runs:
            if (outcome := run.outcome()).status != "complete":
                self.last_failure = outcome.reason or outcome.status
                found.append(None)
                continue
            with open(run.result) as result:
                found.append(np.concatenate([
                    (sampled(result.nearest(each.time), each.x, each.y, self.top) - each.h).ravel()
                    for each in self.data]))
        return found

    def __call__(self, points: Sequence[Array]) -> list[Array | None]:
        """The residuals at several sets of values, whose runs go at once and are not kept."""
        try:
            return self.residuals_of([self.run_at(values) for values in points])
        finally:
            shutil.rmtree(self.base.folder, ignore_errors=True)

    def require_a_start(self, parameters: Sequence[Parameter]) -> None:
        self._resolve(self._settings(self.names, [each.start for each in parameters]))
