cmake_minimum_required(VERSION 3.25)
project(acoustics CXX)
find_package(fluctus 0.1 REQUIRED)

add_library(acoustics MODULE acoustics.cc)
target_link_libraries(acoustics PRIVATE fluctus::plugin)

# The case looks for the plugin beside itself.
configure_file(acoustics.prm . COPYONLY)
