cmake_minimum_required(VERSION 3.20)
project(viscofilm VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Thin viscoelastic films and drops on a solid")

option(VISCOFILM_NATIVE "Use every instruction of the building machine" OFF)
option(VISCOFILM_TESTS "Build the tests" OFF)
option(VISCOFILM_BENCHMARKS "Build the benchmark's peers; needs SUNDIALS" OFF)
option(VISCOFILM_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(VISCOFILM_P4EST "Use p4est if it is there, for adaptive surfaces" ON)
option(VISCOFILM_SLEPC "Use SLEPc if it is there, for the stability of steady states" ON)
set(PETSC_DIR "$ENV{PETSC_DIR}" CACHE PATH "PETSc's folder; if empty, pkg-config searches")
set(PETSC_ARCH "$ENV{PETSC_ARCH}" CACHE STRING "The build in PETSC_DIR; empty if it is installed")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)  # an installed program finds its PETSc unaided

include(GNUInstallDirs)
include(cmake/viscofilm-dependencies.cmake)
if(PETSC_DIR)
  get_filename_component(petsc_prefix "${PETSC_DIR}/${PETSC_ARCH}" ABSOLUTE)
endif()
viscofilm_find_dependencies("${petsc_prefix}" ${VISCOFILM_P4EST} ${VISCOFILM_SLEPC})

if(VISCOFILM_SANITIZE)
  # The address sanitizer already reports the use of a null or wild pointer, and checking each
  # pointer a second time makes the build and the tests much slower.
  add_compile_options(-fsanitize=address,undefined -fno-sanitize=null,pointer-overflow,object-size
                      -fno-sanitize-recover=all -O1 -g1 -UNDEBUG -fno-omit-frame-pointer
                      -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

file(GLOB library_sources CONFIGURE_DEPENDS src/*/*.cpp src/*/*/*.cpp)
add_library(viscofilm STATIC ${library_sources})
target_compile_features(viscofilm PUBLIC cxx_std_20)
# Only include/ is installed. The headers in src/ are internal.
target_include_directories(viscofilm PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                            $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>
                                            $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/generated>
                                            $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_definitions(viscofilm PRIVATE VISCOFILM_VERSION="${PROJECT_VERSION}")
file(RELATIVE_PATH data_from_program ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/viscofilm)
set_property(SOURCE src/cli/lookup.cpp PROPERTY COMPILE_DEFINITIONS
             VISCOFILM_DATA_FROM_PROGRAM="${data_from_program}")
target_compile_options(viscofilm PRIVATE -Wall -Wextra -Wno-psabi -fopenmp-simd -fno-math-errno
                                         -fno-trapping-math -ffp-contract=fast)
if(VISCOFILM_NATIVE)
  # Internal headers have vectors as wide as the processor's, so the tests must agree.
  target_compile_options(viscofilm PUBLIC $<BUILD_INTERFACE:-march=native>)
endif()
target_link_libraries(viscofilm PUBLIC PkgConfig::PETSC MPI::MPI_CXX
                                PRIVATE HDF5::HDF5 hdf5::hdf5_hl yaml-cpp::yaml-cpp ZLIB::ZLIB
                                        PkgConfig::MUPARSER)
foreach(library IN ITEMS p4est slepc)
  set(has_${library} 0)
  if(TARGET ${library}::${library})
    set(has_${library} 1)
    target_link_libraries(viscofilm PRIVATE ${library}::${library})
  else()
    message(NOTICE "Building without ${library}; docs/install.md says what that leaves out.")
  endif()
endforeach()
configure_file(cmake/optional_libraries.hpp.in generated/optional_libraries.hpp @ONLY)
find_path(UTFCPP_INCLUDE_DIR utf8.h PATH_SUFFIXES utf8cpp REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
target_include_directories(viscofilm SYSTEM PRIVATE ${UTFCPP_INCLUDE_DIR} ${RANDOM123_INCLUDE_DIR})

if(NOT CMAKE_UNITY_BUILD)
  # Most of the time of a small file goes into these.
  target_precompile_headers(viscofilm PRIVATE <algorithm> <array> <cmath> <complex> <filesystem>
                            <functional> <map> <memory> <optional> <span> <sstream> <string> <vector>)
endif()

# With CMAKE_UNITY_BUILD, each folder is compiled as one file.
set_target_properties(viscofilm PROPERTIES UNITY_BUILD_MODE GROUP)
if(CMAKE_UNITY_BUILD AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  target_compile_options(viscofilm PRIVATE -Wno-subobject-linkage)  # takes sources for headers
endif()
foreach(source IN LISTS library_sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(RELATIVE_PATH folder OUTPUT_VARIABLE group)
  string(MAKE_C_IDENTIFIER ${group} group)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
endforeach()

if(EXISTS ${PROJECT_SOURCE_DIR}/src/main.cpp)
  add_executable(viscofilm_command src/main.cpp)
  set_target_properties(viscofilm_command PROPERTIES OUTPUT_NAME viscofilm)
  target_link_libraries(viscofilm_command PRIVATE viscofilm)
  include(cmake/install.cmake)
endif()

file(RELATIVE_PATH package_from_launcher ${PROJECT_BINARY_DIR} ${PROJECT_SOURCE_DIR}/postprocess)
configure_file(cmake/viscofilm-post.in viscofilm-post @ONLY)

if(VISCOFILM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(VISCOFILM_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
