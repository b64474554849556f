add_library(fluctus_two_phase OBJECT
  advection.cc contour.cc flow_boundaries.cc flow_cell.cc flow_solver.cc level_set.cc materials.cc
  memory_needs.cc reinitialisation.cc stored_interface.cc two_phase_case.cc two_phase_model.cc
  volume_correction.cc
  stokes/algebraic_multigrid.cc stokes/level_cells.cc stokes/multigrid.cc stokes/node_space.cc
  stokes/saddle_point.cc stokes/stokes.cc stokes/stokes_element.cc stokes/stokes_operator.cc)
target_link_libraries(fluctus_two_phase
  PUBLIC fluctus_simulation fluctus_mesh fluctus_transfer_fields
  PRIVATE deal_ii absl::flat_hash_map absl::flat_hash_set)
