add_library(fluctus_simulation STATIC
  case.cc output.cc output_folder.cc picture.cc plot.cc report.cc slice.cc summary.cc time_loop.cc)
target_link_libraries(fluctus_simulation
  PUBLIC fluctus_base
  PRIVATE nlohmann_json::nlohmann_json PNG::PNG)
