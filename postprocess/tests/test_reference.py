"""Short rows of tests/reference, through the solver and the measurements."""

import importlib.util

import pytest


@pytest.fixture
def compare(program, repository, capsys):
    script = repository / "tests" / "reference" / "compare.py"
    spec = importlib.util.spec_from_file_location("compare", script)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return lambda *words: (module.main([*words, "--jobs", "1"]), capsys.readouterr().out)


@pytest.mark.parametrize("mesh, runs, values", [
    ("uniform", ["thin_film_20_*", "thin_film_30_*", "drops_15_30_2_15_0.01"], 33),
    ("adaptive", ["dewetting_0_0_0", "dewetting_20_0.01_0", "drops_30_15_5_15_0.01"], 21),
    ("uniform", ["reduced_8_0.01_0"], 7),
    ("adaptive", ["reduced_8_0.01_0"], 7),
    ("uniform", ["oldroyd_0.*"], 13),
    ("adaptive", ["oldroyd_0.*", "oldroyd_1_*_20_0.01"], 16),
])
def test_rows_are_within_their_tolerance(compare, mesh, runs, values):
    status, printed = compare("--mesh", mesh, "--only", *runs)
    assert status == 0 and f"{values} of {values} values" in printed, printed


def test_other_physics_fails(compare):
    status, printed = compare("--only", "thin_film_0_*", "--set", "substrate.slip_length=0.01")
    assert status == 1 and "FAILED" in printed


def test_the_printed_law_does_not_give_the_reduced_law_s_droplets(compare):
    status, printed = compare("--mesh", "adaptive", "--only", "reduced_8_0.01_0",
                              "--set", "fluid.law=linear", "--set", "time.tolerance=1e-5")
    assert status == 1 and printed.count("FAILED") >= 6, printed
