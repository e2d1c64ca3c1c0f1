"""The paper's film and drops under the printed, the reduced and the Oldroyd-B law."""

from dataclasses import replace
from functools import partial
from typing import Callable, Mapping, Sequence

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from ..draw import profiles, spacetime, style
from ..study.runs import Run
from . import plan
from .study import Study

NAMES = {plan.PRINTED: "the printed law", plan.REDUCED: "the reduced law",
         plan.OLDROYD: "Oldroyd-B"}
RELAXATIONS = (6, plan.MAIN_RELAXATION)
#: The reduced law is left out here: its hole fills with droplets whose number does not converge.
MOST_ELASTIC = 20
HOLE_AGE = 450
Studies = Mapping[str, Study]


def plans(base: Run, scope: plan.Scope, refinement: float, tolerance: float,
          depth_nodes: int) -> dict[str, plan.Plan]:
    """All start unstressed, as Oldroyd-B must."""
    scope = replace(scope, with_one=RELAXATIONS[:1], with_several=RELAXATIONS[1:], beyond=(),
                    pictured=())
    return {law: plan.Plan(base, scope, "adaptive", refinement, tolerance, law, "unstressed",
                           depth_nodes) for law in NAMES}


def runs(of_law: plan.Plan) -> list[Run]:
    films = (0, *RELAXATIONS, *[MOST_ELASTIC] * (of_law.law != plan.REDUCED))
    fluids = (0, plan.DROP_RELAXATION)
    return [*map(of_law.film, films), *map(of_law.spreading, fluids), *map(of_law.receding, fluids)]


def _most_droplets(relaxation: float, study: Study) -> float:
    if relaxation == MOST_ELASTIC and study.plan.law == plan.REDUCED:
        return np.nan
    return float(study.counts(study.plan.film(relaxation)).max())


def _hole_radius(relaxation: float, study: Study) -> float:
    film = study[study.plan.film(relaxation)]
    return film.length[0] - film.series.at("contact_line", film.rupture_time + HOLE_AGE)


def _lead(drop: str, name: str, time: float, study: Study) -> float:
    """Of the elastic drop over the Newtonian one."""
    elastic, newtonian = (study[getattr(study.plan, drop)(relaxation)].series.at(name, time)
                          for relaxation in (plan.DROP_RELAXATION, 0))
    return elastic - newtonian


def _earlier_rupture(study: Study) -> float:
    return (study[study.plan.film(0)].rupture_time
            - study[study.plan.film(plan.MAIN_RELAXATION)].rupture_time)


FINDINGS: dict[str, tuple[Callable[[Study], float], str]] = {
    "how much earlier the film ruptures than a Newtonian one, λ1 = 10": (_earlier_rupture, ".0f"),
    **{f"most secondary droplets in any frame, λ1 = {each}": (partial(_most_droplets, each), ".0f")
       for each in (*RELAXATIONS, MOST_ELASTIC)},
    "secondary droplets at t = 4e5, λ1 = 10": (
        lambda study: study.count_at(study.plan.film(plan.MAIN_RELAXATION), plan.FILM_END), ".0f"),
    f"radius of the hole {HOLE_AGE} after rupture, over a Newtonian film's, λ1 = 10": (
        lambda study: _hole_radius(plan.MAIN_RELAXATION, study) / _hole_radius(0, study), ".3f"),
    **{f"lead of the spreading drop's contact line at t = {time}": (
        partial(_lead, "spreading", "contact_line", time), ".4f") for time in (1, 10)},
    "its dynamic angle less the Newtonian one at t = 10, in degrees": (
        partial(_lead, "spreading", "dynamic_angle", 10), ".2f"),
    **{f"lag of the receding drop's contact line at t = {time}": (
        partial(_lead, "receding", "contact_line", time), ".4f") for time in (10, 100)},
}


def table(resolutions: Sequence[Studies]) -> str:
    """In Markdown. The finest resolution comes first; the others follow in brackets."""
    def cell(law: str, measure: Callable[[Study], float], form: str) -> str:
        fine, *others = (format(measure(studies[law]), form) for studies in resolutions)
        return "" if fine == "nan" else fine + "".join(f" ({other})" for other in others)

    rows = [["What is measured", *(f"Under {name}" for name in NAMES.values())],
            ["---"] * (1 + len(NAMES)),
            *([finding, *(cell(law, *how) for law in NAMES)] for finding, how in FINDINGS.items())]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def film_figure(studies: Studies) -> Figure:
    films = {law: study[study.plan.film(plan.MAIN_RELAXATION)] for law, study in studies.items()}
    film = films[plan.OLDROYD]
    half = film.length[0]
    picture = style.new_figure(9, 5.4)
    axes = picture.subplot_mosaic([["whole"] * len(films), list(films)], height_ratios=(1, 1.15))
    frames = profiles.telling_frames(film, 9)
    profiles.draw(axes["whole"], profiles.over_time(frames), (0, 2 * half))
    axes["whole"].fill_between(*profiles.points(frames[-1], (0, 2 * half)), color=style.COLOURS[0],
                               alpha=0.15, linewidth=0)
    axes["whole"].set_title(rf"An Oldroyd-B film ($\lambda_1$ = {plan.MAIN_RELAXATION}) "
                            "breaks up into drops")
    axes["whole"].legend(loc="upper center", ncol=3)
    for law, result in films.items():
        drawn = spacetime.draw(axes[law], result, (half - 4, half + 4), True,
                               LogNorm(film.precursor, 0.3))
        axes[law].set(ylim=(5, 6.5e4), title=f"In the hole: {NAMES[law]}")
        if law != plan.PRINTED:
            axes[law].set(ylabel="", yticklabels=[])
    picture.colorbar(drawn, cax=axes[law].inset_axes([1.03, 0, 0.05, 1]), label="$h$", extend="max")
    return picture


def drops_figure(studies: Studies) -> Figure:
    picture = style.new_figure(8, 3.2)
    for axes, drop in zip(picture.subplots(1, 2), ("spreading", "receding")):
        times = np.geomspace(0.1, 1000, 200)
        for index, (law, study) in enumerate(studies.items()):
            axes.plot(times, [_lead(drop, "contact_line", time, study) for time in times],
                      label=NAMES[law], **style.run_style(index))
        axes.axhline(0, **style.GUIDE)
        axes.set(xscale="log", xlabel="$t$", ylabel="contact line less the Newtonian drop's",
                 title=rf"A {drop} drop, $\lambda_1$ = {plan.DROP_RELAXATION}")
    axes.legend()
    return picture
