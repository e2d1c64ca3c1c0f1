"""The installed product, used from outside the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

QUICK = ("--set", "domain.cells=64", "--set", "time.end=60", "--set", "output.times=[50]")
USERS_PROJECT = """
cmake_minimum_required(VERSION 3.20)
project(every_name LANGUAGES CXX)
find_package(viscofilm 1.0 REQUIRED)
find_package(GTest REQUIRED)
file(GLOB sources *.cpp)
add_executable(every_name ${sources})
target_compile_definitions(every_name PRIVATE VISCOFILM_SOURCE_DIR="${REPOSITORY}")
target_link_libraries(every_name PRIVATE viscofilm::viscofilm GTest::gtest)
"""


def call(*command, cwd):
    environment = {name: value for name, value in os.environ.items()
                   if name not in ("VISCOFILM", "PYTHONPATH")}
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=environment, timeout=300,
                          capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def use_as_a_user_would(prefix, folder):
    data = prefix / "share" / "viscofilm"
    call(prefix / "bin" / "viscofilm", "run", data / "cases" / "thin-film.yaml", *QUICK,
         "-options_file", data / "options" / "bdf.opts", cwd=folder)
    # A module of this name in the working folder must not be taken for the package.
    (folder / "viscofilm.py").write_text("raise SystemExit(1)")
    assert "64 uniform cells" in call(prefix / "bin" / "viscofilm-post", "info", "thin-film.h5",
                                      cwd=folder)


def test_an_installation_can_be_moved_and_linked_against(program, repository, tmp_path):
    call("cmake", "--install", program.parent, "--prefix", tmp_path / "first", cwd=tmp_path)
    prefix = (tmp_path / "first").rename(tmp_path / "moved here")
    use_as_a_user_would(prefix, tmp_path)

    shutil.copytree(repository / "examples" / "growth_rate", tmp_path / "example")
    call("cmake", "-S", "example", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=tmp_path)
    call("cmake", "--build", "build", cwd=tmp_path)
    _, simulated, _, theory = call(tmp_path / "build" / "growth_rate", cwd=tmp_path).split()
    assert float(theory) == pytest.approx(1.110e-5, rel=1e-3)
    assert float(simulated) == pytest.approx(float(theory), rel=1e-3)


def test_a_program_that_uses_every_public_name_builds_against_an_installation(
        program, repository, tmp_path):
    call("cmake", "--install", program.parent, "--prefix", tmp_path / "prefix", cwd=tmp_path)
    assert not list((tmp_path / "prefix" / "include").glob("viscofilm/cli"))
    shutil.copytree(repository / "tests" / "unit" / "interface", tmp_path / "source")
    shutil.copy(repository / "tests" / "unit" / "main.cpp", tmp_path / "source")
    (tmp_path / "source" / "CMakeLists.txt").write_text(USERS_PROJECT)
    call("cmake", "-S", "source", "-B", "build", f"-DCMAKE_PREFIX_PATH={tmp_path / 'prefix'}",
         f"-DREPOSITORY={repository}", "-DCMAKE_UNITY_BUILD=ON", cwd=tmp_path)
    call("cmake", "--build", "build", cwd=tmp_path)
    assert "PASSED" in call(tmp_path / "build" / "every_name", cwd=tmp_path)


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps") or "PETSC_DIR" in os.environ,
                    reason="a Debian package needs Debian's tools and Debian's PETSc")
def test_the_debian_package_is_whole_and_names_its_dependencies(program, tmp_path):
    call("cpack", "--config", program.parent / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    package, = tmp_path.glob("viscofilm_*.deb")
    depends = call("dpkg-deb", "--field", package, "Depends", cwd=tmp_path)
    for name in ("libpetsc-real", "libhdf5-openmpi", "libyaml-cpp", "openmpi-bin", "python3-h5py"):
        assert name in depends
    call("dpkg-deb", "--extract", package, "root", cwd=tmp_path)
    usr = tmp_path / "root" / "usr"
    use_as_a_user_would(usr, tmp_path)
    # Where Debian's Python looks. The package finds the solver and the cases that came with it.
    script = (f"import sys; sys.path.insert(0, {str(usr / 'lib/python3/dist-packages')!r}); "
              "import viscofilm; print(viscofilm.__file__, viscofilm.run('stepped-film').status)")
    module, status = call(sys.executable, "-I", "-c", script, cwd=tmp_path).split()
    assert module.startswith(str(usr)) and status == "complete"


def test_a_wrong_petsc_dir_is_refused_rather_than_passed_over(repository, tmp_path):
    done = subprocess.run(["cmake", "-S", repository, "-B", tmp_path, f"-DPETSC_DIR={tmp_path}"],
                          capture_output=True, text=True, timeout=120)
    assert done.returncode != 0 and "PETSc.pc" in done.stderr
