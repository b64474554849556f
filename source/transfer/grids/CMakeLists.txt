pkg_check_modules(netcdf REQUIRED IMPORTED_TARGET netcdf)

add_library(fluctus_transfer_grids STATIC
  apply.cc axes.cc balance.cc cell_index.cc cell_shape.cc cf_grid.cc data_layout.cc grid.cc
  grid_file.cc grid_source.cc netcdf_header.cc netcdf_input.cc netcdf_output.cc overlaps.cc
  prepare.cc remapper.cc slicer.cc slopes.cc sphere_polygon.cc weight_check.cc weight_file.cc
  weights.cc)
target_link_libraries(fluctus_transfer_grids PUBLIC fluctus_base PRIVATE PkgConfig::netcdf)
