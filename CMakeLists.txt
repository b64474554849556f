cmake_minimum_required(VERSION 3.25)

file(STRINGS include/fluctus/version.h version_line REGEX "version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(fluctus VERSION ${version} LANGUAGES C CXX)

set(FLUCTUS_ARCHITECTURE native CACHE STRING "The instruction set, as for -march; empty for the compiler's")
option(FLUCTUS_WARNINGS_AS_ERRORS "Stop at a compiler warning" OFF)
include(CTest)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(cmake/dependencies.cmake)

add_library(fluctus_options INTERFACE)
target_include_directories(fluctus_options INTERFACE include source)
target_compile_options(fluctus_options INTERFACE
  -Wall -Wextra -Wpedantic -Wno-psabi -fno-math-errno
  $<$<BOOL:${FLUCTUS_ARCHITECTURE}>:-march=${FLUCTUS_ARCHITECTURE}>
  $<$<BOOL:${FLUCTUS_WARNINGS_AS_ERRORS}>:-Werror>)

add_subdirectory(source)
if(BUILD_TESTING)
  add_subdirectory(tests)
  add_subdirectory(benchmarks)
endif()
