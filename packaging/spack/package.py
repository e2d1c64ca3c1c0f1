"""A recipe for Spack 1.0 or later. UNTRIED: it has never been run through Spack.

The project has no release archive, so build a checkout with `spack dev-build`; see docs/install.md.
"""

from spack_repo.builtin.build_systems.cmake import CMakePackage

from spack.package import depends_on, license, variant, version


class Viscofilm(CMakePackage):
    """A parallel solver for thin viscoelastic (Jeffreys) films and drops on a solid."""

    license("BSD-2-Clause")

    version("1.0.0")

    variant("post", default=True, description="Python modules for viscofilm-post")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("cmake@3.20:", type="build")
    depends_on("pkgconfig", type="build")
    depends_on("mpi")
    depends_on("petsc@3.18: +mpi +double ~complex")
    depends_on("hdf5@1.10: +mpi +hl")
    depends_on("p4est@2.2: +mpi")
    depends_on("slepc@3.18:")
    depends_on("yaml-cpp@0.7:")
    depends_on("zlib-api")
    depends_on("muparser@2.3:")
    depends_on("utf8cpp@3:", type="build")
    depends_on("random123", type="build")
    depends_on("python@3.10:", type="run", when="+post")
    for module in ("h5py", "matplotlib", "numpy", "openpyxl", "pillow", "pyyaml", "scipy",
                   "tifffile"):
        depends_on(f"py-{module}", type="run", when="+post")

    def cmake_args(self):
        # Spack's compiler wrappers choose the instruction set, so VISCOFILM_NATIVE stays off.
        return [self.define("PETSC_DIR", self.spec["petsc"].prefix), self.define("PETSC_ARCH", "")]
