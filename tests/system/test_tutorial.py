"""The manual's commands, as they are printed."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def test_the_tutorial_runs_and_gives_what_it_says(program, repository, tmp_path):
    page = repository / "docs" / "tutorial.md"
    (tmp_path / "cases").symlink_to(repository / "cases")
    done = subprocess.run(["sh", "-ec", "".join(blocks(page, "sh"))], cwd=tmp_path, timeout=300,
                          env={**os.environ, "PATH": f"{program.parent}:{os.environ['PATH']}"},
                          capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    rupture = float(re.search(r"ruptures at t = (\S+)", done.stdout)[1])
    assert rupture == pytest.approx(333_900, abs=50)
    assert re.search(r"h_max .* asymptotic", done.stdout) and "not asymptotic" not in done.stdout
    assert blocks(page, "yaml")[0] in (repository / "cases" / "scanned-film.yaml").read_text()
    for name in ("my-film.png", "my-film.html", "with-slip.png", "stepped-film-fit/fit.png"):
        assert (tmp_path / name).is_file()

    def fitted(text):
        return np.array(re.findall(r"^(?:units|substrate)\.\w+ +(\S+) +(\S+)", text, re.M), float)

    found, printed = fitted(done.stdout), fitted(blocks(page, "text")[0])
    np.testing.assert_allclose(found[:, 0], printed[:, 0], rtol=2e-3)
    np.testing.assert_allclose(found[:, 1], printed[:, 1], rtol=0.1)
    assert (np.abs(found[:, 0] - [2.5e6, 3e-8]) < found[:, 1]).all()


def test_the_xarray_example_reads_the_quickstarts_result(viscofilm, repository, tmp_path):
    assert "--output out/film.h5" in (repository / "jobs" / "quickstart").read_text()
    (tmp_path / "out").mkdir()
    viscofilm("run", "film", "--output", "out/film.h5", "--set", "domain.mesh=adaptive")
    example = blocks(repository / "docs" / "results.md", "python")[0]
    subprocess.run([sys.executable, "-c", example + "assert (frames.h[-1] == h).all()"],
                   cwd=tmp_path, check=True, timeout=60)
