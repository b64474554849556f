cmake_minimum_required(VERSION 3.25)
project(lax_wendroff CXX)
find_package(fluctus 0.1 REQUIRED)

add_library(lax_wendroff MODULE lax_wendroff.cc)
target_link_libraries(lax_wendroff PRIVATE fluctus::plugin)

# The case looks for the plugin beside itself.
configure_file(lax_wendroff.prm . COPYONLY)
