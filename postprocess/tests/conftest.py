import os
from pathlib import Path

import pytest

from viscofilm.cli.main import main

REPOSITORY = Path(__file__).resolve().parents[2]


@pytest.fixture
def solver(monkeypatch):
    """Lets the commands find the built solver, and run it as the system tests do."""
    program = Path(os.environ.get("VISCOFILM", REPOSITORY / "build" / "viscofilm")).resolve()
    if not program.is_file():
        pytest.fail(f"{program} is not built; build it, or name the program in VISCOFILM")
    monkeypatch.setenv("VISCOFILM", str(program))
    for line in (REPOSITORY / "tests" / "mpi.env").read_text().splitlines():
        name, _, value = line.partition("=")
        if name.isupper() and name.isidentifier() and name not in os.environ:
            monkeypatch.setenv(name, value)
    return program


@pytest.fixture
def post(capsys, tmp_path, monkeypatch):
    """post("info", "a.h5") runs a command in the test's folder and returns its out and err."""
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        try:
            code = main(list(map(str, words)))
        except SystemExit as stop:
            code = stop.code
        printed = capsys.readouterr()
        assert code == status, printed
        return printed

    return run
