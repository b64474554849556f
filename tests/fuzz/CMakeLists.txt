# The readers are compiled again, with sanitizers and with a callback at each branch.
# What they call of the rest comes from the ordinary libraries.
set(readers
  base/expression.cc base/parameter_file.cc base/parameters.cc base/paths.cc base/text.cc
  base/value.cc mesh/geo_script.cc
  simulation/data/cells.cc simulation/data/esri_raster.cc simulation/data/layout.cc
  simulation/data/netcdf_raster.cc simulation/data/raster.cc simulation/data/table.cc
  transfer/fields/field_mesh.cc transfer/fields/gmsh_reader.cc transfer/fields/mesh_file.cc
  transfer/fields/vtk_document.cc transfer/fields/vtk_reader.cc
  transfer/grids/cf_grid.cc transfer/grids/grid_file.cc transfer/grids/grid_source.cc
  transfer/grids/netcdf_header.cc transfer/grids/netcdf_input.cc transfer/grids/weight_file.cc)
list(TRANSFORM readers PREPEND ${PROJECT_SOURCE_DIR}/source/)
set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)

# GCC warns falsely about instrumented code, and the ordinary build has the same sources.
set_source_files_properties(${readers} PROPERTIES
  COMPILE_OPTIONS "${sanitizers};-fsanitize-coverage=trace-pc;-g1;-w")

find_package(pugixml REQUIRED)
pkg_check_modules(netcdf REQUIRED IMPORTED_TARGET netcdf)
add_executable(fuzz_readers main.cc mutation.cc netcdf_readers.cc text_readers.cc ${readers})
target_compile_options(fuzz_readers PRIVATE -O1)
target_compile_definitions(fuzz_readers PRIVATE _GLIBCXX_ASSERTIONS)
target_link_options(fuzz_readers PRIVATE ${sanitizers})
target_link_libraries(fuzz_readers PRIVATE
  fluctus_transfer_fields fluctus_transfer_grids absl::flat_hash_map absl::strings
  pugixml::pugixml PkgConfig::muparser PkgConfig::netcdf ZLIB::ZLIB)

add_test(NAME fuzz.readers COMMAND fuzz_readers)
set_tests_properties(fuzz.readers PROPERTIES TIMEOUT 600)
