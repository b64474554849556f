add_library(fluctus_program STATIC output_path.cc program.cc)
target_link_libraries(fluctus_program PUBLIC fluctus_base CLI11::CLI11)

add_executable(fluctus-solver check.cc mesh.cc mesh_report.cc parameters.cc run.cc solver_main.cc)
target_link_libraries(fluctus-solver PRIVATE fluctus_hyperbolic fluctus_tracer fluctus_two_phase fluctus_program)

add_executable(fluctus main.cc remap.cc transfer.cc)
target_link_libraries(fluctus PRIVATE fluctus::transfer fluctus_program)

add_custom_target(programs DEPENDS fluctus fluctus-solver)
