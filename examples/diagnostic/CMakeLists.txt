cmake_minimum_required(VERSION 3.25)
project(centroid CXX)
find_package(fluctus 0.1 REQUIRED)

add_library(centroid MODULE centroid.cc)
target_link_libraries(centroid PRIVATE fluctus::plugin)

# The case looks for the plugin beside itself.
configure_file(centroid.prm . COPYONLY)
