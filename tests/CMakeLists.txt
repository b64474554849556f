find_package(GTest)
find_program(FLUCTUS_PYTHON python3 HINTS /usr/bin DOC "A Python with pytest, numpy and meshio")
if(NOT TARGET GTest::gmock)
  message(STATUS "No tests: GoogleTest and GoogleMock are missing.")
  return()
endif()

add_executable(unit_tests
  unit/main.cc unit/adaptation.cc unit/cut_simplex.cc unit/distribution.cc unit/parameters.cc
  unit/projection.cc unit/rasters.cc unit/report.cc unit/sampling.cc unit/tables.cc unit/sphere.cc)
target_include_directories(unit_tests PRIVATE unit)
target_link_libraries(unit_tests PRIVATE fluctus_mesh fluctus_simulation fluctus::transfer GTest::gmock
  PNG::PNG)

foreach(ranks 1 2 3)
  add_test(NAME unit.ranks_${ranks}
    COMMAND ${MPIEXEC_EXECUTABLE} --oversubscribe -n ${ranks} $<TARGET_FILE:unit_tests> --gtest_brief=1)
endforeach()

file(GLOB system_tests CONFIGURE_DEPENDS system/test_*.py)
foreach(file ${system_tests})
  cmake_path(GET file STEM name)
  string(REPLACE test_ system. name ${name})
  add_test(NAME ${name} COMMAND ${FLUCTUS_PYTHON} -B -m pytest -q ${file})
endforeach()

get_property(all_tests DIRECTORY PROPERTY TESTS)
set_tests_properties(${all_tests} PROPERTIES TIMEOUT 1200 ENVIRONMENT
  "FLUCTUS=$<TARGET_FILE:fluctus>;OMPI_ALLOW_RUN_AS_ROOT=1;OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1")
