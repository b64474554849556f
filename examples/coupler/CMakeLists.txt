cmake_minimum_required(VERSION 3.25)
project(coupler CXX)
find_package(fluctus 0.1 REQUIRED COMPONENTS transfer)

add_executable(coupler coupler.cc)
target_link_libraries(coupler PRIVATE fluctus::transfer)
