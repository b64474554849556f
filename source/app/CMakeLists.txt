add_executable(fluctus check.cc main.cc parameters.cc run.cc)
target_link_libraries(fluctus PRIVATE fluctus_hyperbolic fluctus_two_phase CLI11::CLI11)
