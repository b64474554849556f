# An object library, so that the linker keeps the models that only register themselves.
add_library(fluctus_hyperbolic OBJECT equations/euler.cc)
target_link_libraries(fluctus_hyperbolic PUBLIC fluctus_simulation fluctus_mesh fluctus_transfer_fields)
