"""What every pytest folder shares: the program under test, and the settings of MPI."""

import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def repository():
    return Path(__file__).resolve().parent


@pytest.fixture(scope="session")
def program(repository, tmp_path_factory):
    """The built solver. From here on, the environment is fit to run it."""
    path = Path(os.environ.get("VISCOFILM", repository / "build" / "viscofilm")).resolve()
    if not path.is_file():
        pytest.fail(f"{path} is not built; build it, or name the program in VISCOFILM")
    os.environ["VISCOFILM"] = str(path)
    for line in (repository / "tests" / "mpi.env").read_text().splitlines():
        if line[:1].isupper():
            os.environ.setdefault(*line.split("=", 1))
    # Open MPI jobs that share this folder can remove it under each other's feet.
    os.environ["OMPI_MCA_orte_tmpdir_base"] = str(tmp_path_factory.mktemp("mpi"))
    return path
