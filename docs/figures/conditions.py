"""Draws conditions.png:  viscofilm-post python docs/figures/conditions.py"""

from pathlib import Path

import viscofilm
from viscofilm.draw import profiles, style

CASES = ("drying-drop", "heated-film", "blown-drop", "film-over-trench", "spin-coating",
         "thermal-film")

with style.applied():
    figure = style.new_figure(8, 7)
    for axes, case in zip(figure.subplots(3, 2).flat, CASES):
        with viscofilm.run(case, progress=False) as result:
            profiles.draw(axes, profiles.over_time(profiles.telling_frames(result, 4)))
        axes.set_title(case)
        axes.legend(ncol=2)
    style.save(figure, Path(__file__).with_suffix(".png"), 130)
