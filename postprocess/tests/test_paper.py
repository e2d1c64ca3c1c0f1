"""The quick mode of `paper`, on the real solver."""

from pathlib import Path

import numpy as np
from PIL import Image

from viscofilm.paper import claims
from viscofilm.paper.figures import FIGURES


def test_quick_mode_draws_every_figure_and_judges_every_claim(post, program):
    post("paper", "--quick", "--jobs", 1, "--dpi", 40)
    for name in FIGURES:
        assert np.asarray(Image.open(f"paper-quick/{name}.png")).std() > 10
    lines = Path("paper-quick/claims.md").read_text().splitlines()[2:]
    rows = {cells[1]: cells[3:] for cells in (line.strip("| ").split(" | ") for line in lines)}
    assert len(lines) == len(claims.CLAIMS) and not any("nan" in line for line in lines)
    # What the independent solver of tests/reference gives.
    assert abs(float(rows["The rims part near t = 3.341e5"][0]) - 333922.8) < 100
    assert rows["Several droplets remain"] == [
        "1", "not run", "**not confirmed**, convergence unchecked"]
    assert rows["The elastic drop leads early"][2].startswith("confirmed")
