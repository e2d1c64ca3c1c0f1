# `cmake --install`, find_package(viscofilm) and the Debian package.

include(CMakePackageConfigHelpers)

set(data_folder ${CMAKE_INSTALL_DATADIR}/viscofilm)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/viscofilm)

install(TARGETS viscofilm_command)
install(TARGETS viscofilm EXPORT viscofilm-targets)
install(DIRECTORY include/viscofilm TYPE INCLUDE)
install(DIRECTORY cases options DESTINATION ${data_folder})
install(DIRECTORY jobs/slurm jobs/pbs DESTINATION ${data_folder}/jobs USE_SOURCE_PERMISSIONS)
install(DIRECTORY postprocess/viscofilm DESTINATION ${data_folder}/postprocess
        PATTERN __pycache__ EXCLUDE)
# Debian's Python looks here, under the package's prefix /usr.
file(RELATIVE_PATH package_from_modules ${CMAKE_INSTALL_PREFIX}/lib/python3/dist-packages
     ${CMAKE_INSTALL_FULL_DATADIR}/viscofilm/postprocess/viscofilm)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/installed/modules)
file(CREATE_LINK ${package_from_modules} ${PROJECT_BINARY_DIR}/installed/modules/viscofilm SYMBOLIC)
install(DIRECTORY ${PROJECT_BINARY_DIR}/installed/modules/ DESTINATION lib/python3/dist-packages)
install(FILES README.md LICENSE CITATION.cff TYPE DOC)
install(DIRECTORY docs TYPE DOC)

file(RELATIVE_PATH package_from_launcher ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/viscofilm/postprocess)
configure_file(cmake/viscofilm-post.in installed/viscofilm-post @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/installed/viscofilm-post TYPE BIN)

configure_file(cmake/viscofilm-config.cmake.in installed/viscofilm-config.cmake @ONLY)
write_basic_package_version_file(installed/viscofilm-config-version.cmake
                                 COMPATIBILITY SameMajorVersion)
install(EXPORT viscofilm-targets NAMESPACE viscofilm:: DESTINATION ${config_folder})
install(FILES cmake/viscofilm-dependencies.cmake
              ${PROJECT_BINARY_DIR}/installed/viscofilm-config.cmake
              ${PROJECT_BINARY_DIR}/installed/viscofilm-config-version.cmake
        DESTINATION ${config_folder})

file(STRINGS jobs/debian-packages.txt run_packages REGEX "^run ")
list(TRANSFORM run_packages REPLACE "^run +" "")
list(JOIN run_packages " " run_packages)
string(REPLACE " " ", " CPACK_DEBIAN_PACKAGE_DEPENDS "${run_packages}")
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The viscofilm authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "A parallel solver for the thin-film equation of a Jeffreys fluid, built on PETSc,
with example cases and post-processing.")
if(VISCOFILM_NATIVE)
  # Such a package may not run on another processor, so its name says so.
  set(CPACK_DEBIAN_PACKAGE_RELEASE native)
endif()
include(CPack)
