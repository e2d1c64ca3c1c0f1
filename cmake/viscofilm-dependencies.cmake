# Finds what the library links. Read by the build, and by find_package(viscofilm) once installed.
# A function, so that the search settings do not leak into the caller's project.

# `p4est` and `slepc` say whether to look for those two, which a build can do without.
function(viscofilm_find_dependencies petsc_prefix p4est slepc)
  find_package(PkgConfig REQUIRED)
  if(petsc_prefix)
    file(GLOB descriptions "${petsc_prefix}/lib/pkgconfig/[Pp][Ee][Tt][Ss]c.pc")
    if(NOT descriptions)
      message(FATAL_ERROR "There is no lib/pkgconfig/PETSc.pc in ${petsc_prefix}. Check PETSC_DIR "
                          "and PETSC_ARCH; PETSC_ARCH is empty for an installed PETSc.")
    endif()
    # Also finds an HDF5 that PETSc's configure has built.
    list(PREPEND CMAKE_PREFIX_PATH "${petsc_prefix}")
    set(ENV{PKG_CONFIG_PATH} "${petsc_prefix}/lib/pkgconfig:$ENV{PKG_CONFIG_PATH}")
  endif()
  pkg_search_module(PETSC IMPORTED_TARGET PETSc>=3.18 petsc>=3.18)
  if(NOT PETSC_FOUND)
    message(FATAL_ERROR "Found no PETSc 3.18 or later. Set PETSC_DIR and PETSC_ARCH, or add the "
                        "folder of PETSc.pc to PKG_CONFIG_PATH.")
  endif()

  # Mixing two MPIs links, and then crashes at the start: prefer the one PETSc was built with.
  pkg_get_variable(petsc_compiler ${PETSC_MODULE_NAME} ccompiler)
  get_filename_component(petsc_compiler_folder "${petsc_compiler}" DIRECTORY)
  if(petsc_compiler MATCHES "/mpi[^/]*$" AND EXISTS "${petsc_compiler_folder}/mpiexec")
    set(MPIEXEC_EXECUTABLE "${petsc_compiler_folder}/mpiexec" CACHE FILEPATH "The MPI launcher")
  endif()
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS C CXX)

  set(HDF5_PREFER_PARALLEL ON)
  find_package(HDF5 REQUIRED COMPONENTS C HL)
  if(NOT HDF5_IS_PARALLEL AND NOT HDF5_PROVIDES_PARALLEL)
    message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} is built without MPI. Set HDF5_ROOT to a "
                        "parallel one, and configure in an empty folder.")
  endif()

  find_package(yaml-cpp REQUIRED)
  if(NOT TARGET yaml-cpp::yaml-cpp)  # before yaml-cpp 0.8
    add_library(yaml-cpp::yaml-cpp INTERFACE IMPORTED)
    target_link_libraries(yaml-cpp::yaml-cpp INTERFACE yaml-cpp)
  endif()
  find_package(ZLIB REQUIRED)
  pkg_check_modules(MUPARSER REQUIRED IMPORTED_TARGET muparser)

  if(p4est)
    # Debian's p4est has no description for pkg-config or CMake.
    find_path(P4EST_INCLUDE_DIR p4est_extended.h HINTS ${P4EST_ROOT} PATH_SUFFIXES include)
    find_library(P4EST_LIBRARY p4est HINTS ${P4EST_ROOT} PATH_SUFFIXES lib)
    find_library(P4EST_SC_LIBRARY sc HINTS ${P4EST_ROOT} PATH_SUFFIXES lib)
    if(P4EST_INCLUDE_DIR AND P4EST_LIBRARY AND P4EST_SC_LIBRARY AND NOT TARGET p4est::p4est)
      add_library(p4est::p4est INTERFACE IMPORTED)
      target_include_directories(p4est::p4est INTERFACE ${P4EST_INCLUDE_DIR})
      target_link_libraries(p4est::p4est INTERFACE ${P4EST_LIBRARY} ${P4EST_SC_LIBRARY})
    endif()
  endif()

  if(slepc)
    if(DEFINED ENV{SLEPC_DIR})
      set(ENV{PKG_CONFIG_PATH} "$ENV{SLEPC_DIR}/$ENV{PETSC_ARCH}/lib/pkgconfig:$ENV{SLEPC_DIR}/lib/pkgconfig:$ENV{PKG_CONFIG_PATH}")
    endif()
    # Each release of SLEPc works with the PETSc of the same number alone.
    string(REGEX MATCH "^[0-9]+\\.[0-9]+" release "${PETSC_VERSION}")
    pkg_search_module(SLEPC QUIET IMPORTED_TARGET SLEPc>=${release} slepc>=${release})
    if(SLEPC_FOUND AND SLEPC_VERSION MATCHES "^${release}\\." AND NOT TARGET slepc::slepc)
      add_library(slepc::slepc INTERFACE IMPORTED)
      target_link_libraries(slepc::slepc INTERFACE PkgConfig::SLEPC)
    endif()
  endif()
endfunction()
