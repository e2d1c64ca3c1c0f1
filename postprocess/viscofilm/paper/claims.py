"""The paper's claims, each with the measurement that decides it."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Callable, Sequence

import numpy as np
from scipy.interpolate import CubicSpline

from ..errors import InputError
from ..measure import growth_rate, measurements, strain, track_droplets
from ..result import Result
from . import plan
from .study import Study

#: The figures, and whether they bear the claim out.
Finding = tuple[Sequence[float], Any]


@dataclass(frozen=True)
class Claim:
    figure: str
    statement: str
    evidence: str  # may name the lists of the scope, as {maxwell}
    digits: str
    find: Callable[[Study], Finding]


CLAIMS: list[Claim] = []


def claim(figure: str, statement: str, evidence: str,
          digits: str = ".0f") -> Callable[[Callable[[Study], Finding]], None]:
    return lambda find: CLAIMS.append(Claim(figure, statement, evidence, digits, find))


def _falling(values: Sequence[float]) -> bool:
    return bool(np.all(np.diff(values) < 0))


def _main_film(study: Study) -> Result:
    return study[study.plan.film(plan.MAIN_RELAXATION)]


@claim("2a", "Growth rates follow the dispersion relation",
       "largest difference, over the fastest rate", ".0e")
def growth(study: Study) -> Finding:
    films = [study[study.plan.growth(k)] for k in study.scope.wavenumbers]
    wavenumbers, rates = study.solver.dispersion(films[0])
    theory = CubicSpline(wavenumbers, rates)(study.scope.wavenumbers)
    worst = np.abs(theory - list(map(growth_rate, films))).max() / rates.max()
    return [worst], worst < 0.01


@claim("2b", "A Maxwell film leaves one droplet, a Newtonian film none",
       "droplets at t = 3.345e5; λ1 = {maxwell}")
def maxwell_droplet(study: Study) -> Finding:
    counts = [study.count_at(study.plan.film(each, 0), 3.345e5) for each in study.scope.maxwell]
    return counts, counts == [each > 0 for each in study.scope.maxwell]


@claim("2c, d", "That droplet stays", "droplets at t = 3.38e5; λ1 = {maxwell}")
def maxwell_droplet_stays(study: Study) -> Finding:
    counts = [study.count_at(study.plan.film(each, 0), 3.38e5) for each in study.scope.maxwell]
    return counts, counts == [each > 0 for each in study.scope.maxwell]


@claim("2b", "Elasticity makes breakup slightly earlier", "rupture time; λ1 = {maxwell}")
def earlier_breakup(study: Study) -> Finding:
    times = [study[study.plan.film(each, 0)].rupture_time for each in study.scope.maxwell]
    return times, _falling(times) and times[-1] > 0.99 * times[0]


@claim("3", "The rims part near t = 3.341e5", "rupture time", ".1f")
def rims_part(study: Study) -> Finding:
    time = _main_film(study).rupture_time
    return [time], abs(time / 3.341e5 - 1) < 1e-3


@claim("3", "Several droplets remain", "droplets at t = 4e5")
def several_remain(study: Study) -> Finding:
    count = study.count_at(study.plan.film(plan.MAIN_RELAXATION), plan.FILM_END)
    return [count], count > 1


@claim("3", "The relative rate of thinning stays within 1e-2", "its peak", ".2g")
def peak_rate(study: Study) -> Finding:
    rate = strain(_main_film(study)).rate
    return [rate], rate <= 1e-2


@claim("3", "It is later about 1e-5", "at t = 4e5 (within a factor of 10 counts)", ".1e")
def late_rate(study: Study) -> Finding:
    rate = _main_film(study).series["max_relative_rate"][-1]
    return [rate], 1e-6 <= rate <= 1e-4


@claim("4", "There are several droplets from λ1 = 8", "most in any frame; λ1 = {jeffreys}")
def several_form(study: Study) -> Finding:
    counts = [study.counts(study.plan.film(each)).max() for each in study.scope.jeffreys]
    return counts, [count > 1 for count in counts] == [each >= 8 for each in study.scope.jeffreys]


@claim("4", "They migrate and merge, at λ1 = 8 and 10",
       "mergers of secondary droplets; λ1 = {jeffreys}")
def merging(study: Study) -> Finding:
    mergers = []
    for relaxation in study.scope.jeffreys:
        film = study[study.plan.film(relaxation)]
        tracks = track_droplets((frame.time, frame.profile) for frame in film)
        mergers.append(sum(track.droplets[-1].copies for track in tracks
                           if track.merged_into is not None
                           and not tracks[track.merged_into].droplets[-1].main))
    return mergers, all(n for n, each in zip(mergers, study.scope.jeffreys) if each in (8, 10))


@claim("5", "Elasticity speeds a thin film's evolution",
       "amplitude at t = 250 for δ = 0.1; λ1 = {thin}", ".5f")
def thin_faster(study: Study) -> Finding:
    sizes = [float(np.ptp(study[study.plan.thin(each, 0.1)][-1].h)) / 2
             for each in study.scope.thin]
    return sizes, _falling(sizes[::-1])


@claim("5", "It forms no droplets", "most in any frame; λ1 = {thin}")
def thin_without_droplets(study: Study) -> Finding:
    counts = [study.counts(study.plan.thin(each, 0.1)).max() for each in study.scope.thin]
    return counts, not any(counts)


@claim("6", "Slip speeds breakup, to 2.5e5 at b = 0.1", "rupture time; b = {slips}")
def slip_faster(study: Study) -> Finding:
    times = [study[study.plan.film(plan.MAIN_RELAXATION, slip=slip)].rupture_time
             for slip in study.scope.slips]
    return times, _falling(times) and abs(times[-1] / 2.5e5 - 1) < 0.02


@claim("6", "Droplets with growing slip: several, several, one, none",
       "most in any frame; b = {slips}")
def slip_droplets(study: Study) -> Finding:
    printed = {0: 2, 0.001: 2, 0.01: 1, 0.1: 0}
    counts = [study.counts(study.plan.film(plan.MAIN_RELAXATION, slip=slip)).max()
              for slip in study.scope.slips]
    return counts, all(min(n, 2) == printed[slip] for n, slip in zip(counts, study.scope.slips))


def _lead(study: Study, precursor: float = plan.PRECURSORS[-1],
          start: str = "unstressed") -> float:
    newtonian, elastic = (
        study[study.plan.spreading(each, precursor, start)].series.at("contact_line", 10)
        for each in (0, plan.DROP_RELAXATION))
    return elastic - newtonian


@claim("7", "The elastic drop leads early", "lead of its contact line at t = 10", ".4f")
def elastic_leads(study: Study) -> Finding:
    return [_lead(study)], _lead(study) > 0


@claim("7", "The same", "that lead, starting at rest", ".3f")
def elastic_leads_from_rest(study: Study) -> Finding:
    lead = _lead(study, start="at-rest")
    return [lead], lead > 0


@claim("7", "The same", "that lead, starting at rest with the corner rounded over 0.05", ".4f")
def elastic_leads_when_rounded(study: Study) -> Finding:
    lead = _lead(study, start="rounded")
    return [lead], lead > 0


@claim("7", "It leads by more on a thinner precursor", "that lead; h* = 0.01, 0.005", ".4f")
def thinner_precursor(study: Study) -> Finding:
    thick, thin = (_lead(study, each) for each in plan.PRECURSORS)
    return [thick, thin], thick < thin


def _slope(result: Result, about_rest: bool) -> list[float]:
    measured, name = measurements(result), "cox_voinov_rest" if about_rest else "cox_voinov"
    return [measured.get(f"{name}_{part}", np.nan) for part in ("exponent", "uncertainty")]


def newtonian_slope(study: Study, about_rest: bool) -> Finding:
    slope, uncertainty = _slope(study[study.plan.spreading(0)], about_rest)
    return [slope, uncertainty], abs(slope - 1) + uncertainty < 0.1


def elastic_slope(study: Study, about_rest: bool) -> Finding:
    slopes = [_slope(study[study.plan.spreading(each)], about_rest)[0]
              for each in study.scope.spreading]
    return slopes, _falling(slopes)


def receding_slope(study: Study, about_rest: bool) -> Finding:
    slope, uncertainty = _slope(study[study.plan.receding(plan.DROP_RELAXATION)], about_rest)
    return [slope, uncertainty], slope - uncertainty > 1


def _about_both_angles(figure: str, statement: str, evidence: str,
                       find: Callable[..., Finding]) -> None:
    claim(figure, statement, f"about θe: {evidence}", ".2f")(partial(find, about_rest=False))
    claim(figure, "The same", f"about the angle at rest: {evidence}",
          ".2f")(partial(find, about_rest=True))


_about_both_angles("8", "A Newtonian drop has the Cox-Voinov slope 1", "slope, uncertainty",
                   newtonian_slope)
_about_both_angles("8", "Elasticity lowers that slope", "slope; λ1 = {spreading}", elastic_slope)


@claim("9", "The receding elastic drop lags", "lag of its contact line at t = 100", ".4f")
def elastic_lags(study: Study) -> Finding:
    newtonian, elastic = (study[study.plan.receding(each)].series.at("contact_line", 100)
                          for each in (0, plan.DROP_RELAXATION))
    return [elastic - newtonian], elastic > newtonian


_about_both_angles("10", "Its slope is above 1", "slope, uncertainty", receding_slope)


def _row(each: Claim, levels: Sequence[Study]) -> list[str]:
    lists = {name: ", ".join(f"{value:g}" for value in np.atleast_1d(values))
             for name, values in vars(levels[0].scope).items()}
    start = [each.figure, each.statement, each.evidence.format(**lists)]
    try:
        findings = [each.find(study) for study in levels]
    except InputError:
        return [*start, "", "", "a run is missing"]
    fine, *coarse = (", ".join(format(value, each.digits) for value in values)
                     for values, _ in findings)
    verdict = "confirmed" if findings[0][1] else "**not confirmed**"
    if not coarse:
        return [*start, fine, "not run", f"{verdict}, convergence unchecked"]
    if bool(findings[0][1]) != bool(findings[1][1]):
        verdict = "**undecided**: not converged"
    return [*start, fine, "same" if coarse[0] == fine else coarse[0], verdict]


def report(levels: Sequence[Study]) -> str:
    """A Markdown table. A verdict stands only if the coarser runs give it too."""
    rows = [["Fig.", "The paper finds", "Measured", "Fine", "Coarse", "Verdict"], ["---"] * 6,
            *(_row(each, levels) for each in CLAIMS)]
    table = "".join("| " + " | ".join(row).replace("h*", r"h\*") + " |\n" for row in rows)
    if len(levels) == 1:
        return table
    try:
        fine, coarse = (np.array(study.droplet_map()) for study in levels)
    except InputError:
        return table
    scope = levels[0].scope
    changed = [f"{('most', 'left')[which]} at λ1 = {scope.map_relaxations[column]:g}, "
               f"b = {scope.map_slips[row]:g}"
               for which, row, column in np.argwhere(fine != coarse)]
    return (f"{table}\nCounts in the map of droplets that differ on the coarse runs: "
            f"{'; '.join(changed) or 'none'}.\n")
