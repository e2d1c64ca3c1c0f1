"""The adaptive mesh from the command line."""

import numpy as np
from runs.small_runs import load

HALF_FILM = ("--set", "domain.mesh=adaptive", "--set", "domain.wavelengths=0.5")


def test_too_few_cells_are_reported_and_enough_are_not(viscofilm, repository):
    def said(cells):
        done = viscofilm("run", repository / "cases" / "film.yaml", *HALF_FILM, "--overwrite",
                         "--set", f"domain.cells={cells}")
        return done.stdout + done.stderr

    assert "too few cells" in said(60)
    assert "too few cells" not in said(160)


def test_a_thin_precursor_dewets_in_few_steps(viscofilm, repository, tmp_path):
    viscofilm("run", repository / "cases" / "thin-precursor-film.yaml", "--output", "film.h5",
              "--set", "domain.cells=400")
    result = load(tmp_path / "film.h5")
    assert result["series/time"].size < 2500
    assert np.abs(result["series/mass"] / result["series/mass"][0] - 1).max() < 1e-12
    assert result["series/h_min"].min() > 0.9e-4
    # At rest the drop is a parabola whose slope at the contact line is 2 sin(θe/2).
    height = np.sqrt(0.75 * result["series/mass"][0] * 2 * np.sin(np.radians(22.5)))
    assert abs(result["series/h_max"][-1] / height - 1) < 2e-3
