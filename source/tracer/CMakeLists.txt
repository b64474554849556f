# An object library, so that the linker keeps the model and the schemes, which only register themselves.
add_library(fluctus_tracer OBJECT
  basin.cc contour.cc corrections.cc flow.cc flux_schemes.cc grid.cc grid_frame.cc mixing.cc
  memory_needs.cc spectrum.cc stability.cc tracer_case.cc tracer_model.cc transport.cc velocity_file.cc)
target_link_libraries(fluctus_tracer
  PUBLIC fluctus_simulation fluctus_mesh fluctus_transfer_grids PkgConfig::fftw)
