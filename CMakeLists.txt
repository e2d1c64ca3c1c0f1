cmake_minimum_required(VERSION 3.20)
project(viscofilm VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Thin viscoelastic films and drops on a solid")

option(VISCOFILM_NATIVE "Use every instruction of the building machine" OFF)
option(VISCOFILM_TESTS "Build the tests" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)
find_package(PkgConfig REQUIRED)
pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc>=3.18)
set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 REQUIRED COMPONENTS C HL)
find_package(yaml-cpp REQUIRED)
find_package(ZLIB REQUIRED)

file(GLOB library_sources CONFIGURE_DEPENDS src/*/*.cpp)
add_library(viscofilm STATIC ${library_sources})
target_compile_features(viscofilm PUBLIC cxx_std_20)
target_include_directories(viscofilm PUBLIC include)
target_compile_definitions(viscofilm PRIVATE VISCOFILM_VERSION="${PROJECT_VERSION}")
target_compile_options(viscofilm PRIVATE -Wall -Wextra -Wno-psabi -fopenmp-simd -fno-math-errno
                                         -fno-trapping-math -ffp-contract=fast)
if(VISCOFILM_NATIVE)
  target_compile_options(viscofilm PRIVATE -march=native)
endif()
target_link_libraries(viscofilm PUBLIC PkgConfig::PETSC MPI::MPI_CXX
                                PRIVATE HDF5::HDF5 ${HDF5_HL_LIBRARIES} yaml-cpp ZLIB::ZLIB)

if(EXISTS ${PROJECT_SOURCE_DIR}/src/main.cpp)
  add_executable(viscofilm_command src/main.cpp)
  set_target_properties(viscofilm_command PROPERTIES OUTPUT_NAME viscofilm)
  target_link_libraries(viscofilm_command PRIVATE viscofilm)
endif()

file(RELATIVE_PATH package_from_launcher ${PROJECT_BINARY_DIR} ${PROJECT_SOURCE_DIR}/postprocess)
configure_file(cmake/viscofilm-post.in viscofilm-post @ONLY)

if(VISCOFILM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
