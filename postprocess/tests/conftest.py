import pytest

from viscofilm.cli.main import main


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
