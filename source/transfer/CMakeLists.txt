# Nothing here links deal.II, so that a coupler can embed it.
add_subdirectory(fields)
add_subdirectory(grids)
add_library(fluctus_transfer INTERFACE)
target_link_libraries(fluctus_transfer INTERFACE fluctus_transfer_fields fluctus_transfer_grids)
add_library(fluctus::transfer ALIAS fluctus_transfer)
