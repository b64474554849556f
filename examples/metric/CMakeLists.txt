cmake_minimum_required(VERSION 3.25)
project(fronts CXX)
find_package(fluctus 0.1 REQUIRED)

add_library(fronts MODULE fronts.cc)
target_link_libraries(fronts PRIVATE fluctus::plugin)

# The case looks for the plugin beside itself.
configure_file(fronts.prm . COPYONLY)
