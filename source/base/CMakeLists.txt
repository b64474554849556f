add_library(fluctus_base STATIC
  expression.cc files.cc parallel.cc parameter_file.cc parameters.cc progress.cc sampling.cc
  memory.cc paths.cc text.cc value.cc vtu_writer.cc)
target_link_libraries(fluctus_base
  PUBLIC fluctus_options fmt::fmt MPI::MPI_CXX Boost::headers
  PRIVATE absl::strings PkgConfig::muparser ZLIB::ZLIB)
