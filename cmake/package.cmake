set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The fluctus maintainers" CACHE STRING "The package's maintainer, as 'Name <address>'")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "conservative transport on adaptive meshes")
set(CPACK_PACKAGE_DESCRIPTION "Solves for shocks, shallow water, two-fluid Stokes flow and tracers, and
transfers fields between meshes and grids. It comes with cases, a manual, and
the headers for plugins and couplers.")

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, libboost-dev, libfmt-dev, make")

# CPack's scripts see only variables with its prefix.
set(CPACK_FLUCTUS_FLAGS "${code_options} ${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_RELEASE}")
set(CPACK_PROJECT_CONFIG_FILE ${CMAKE_CURRENT_LIST_DIR}/refuse_native.cmake)
include(CPack)
