find_package(pugixml REQUIRED)
add_library(fluctus_transfer_fields STATIC
  cell_split.cc field_mesh.cc gmsh_reader.cc limiter.cc mass_matrix.cc mesh_file.cc overlaps.cc
  projection.cc projector.cc stored_state.cc team.cc vtk_document.cc vtk_reader.cc)
target_link_libraries(fluctus_transfer_fields
  PUBLIC fluctus_base
  PRIVATE absl::flat_hash_map absl::strings pugixml::pugixml ZLIB::ZLIB)
