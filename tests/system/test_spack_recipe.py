"""The Spack recipe, loaded beside stand-ins that lie where Spack 1.x has its names."""

import re
import runpy
import sys
from types import ModuleType

# What the build looks for, under Spack's names.
SPACK_NAMES = {"PkgConfig": "pkgconfig", "PETSC": "petsc", "MPI": "mpi", "HDF5": "hdf5",
               "yaml-cpp": "yaml-cpp", "ZLIB": "zlib-api", "MUPARSER": "muparser",
               "UTFCPP_INCLUDE_DIR": "utf8cpp", "RANDOM123_INCLUDE_DIR": "random123",
               "P4EST_INCLUDE_DIR": "p4est"}


def test_the_recipe_loads_and_names_all_that_the_build_looks_for(repository, monkeypatch):
    wanted = []
    modules = {
        "spack.package": {
            "depends_on": lambda spec, **_: wanted.append(re.split("[@ ]", spec)[0]),
            **dict.fromkeys(("license", "variant", "version"), lambda *_, **__: None)},
        "spack_repo.builtin.build_systems.cmake": {"CMakePackage": object},
    }
    for name, members in modules.items():
        parts = name.split(".")
        for path in (".".join(parts[:end + 1]) for end in range(len(parts))):
            monkeypatch.setitem(sys.modules, path, ModuleType(path))
        vars(sys.modules[name]).update(members)
    runpy.run_path(str(repository / "packaging" / "spack" / "package.py"))

    build = "".join((repository / name).read_text()
                    for name in ("CMakeLists.txt", "cmake/viscofilm-dependencies.cmake"))
    sought = re.findall(r"(?:find_package|find_path|pkg_\w+_modules?)\(([\w-]+) ", build)
    assert "PETSC" in sought
    assert {SPACK_NAMES.get(name, name.lower()) for name in sought} <= set(wanted)
