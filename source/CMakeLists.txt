# Each folder is a target, and includes only from those above it here.
add_subdirectory(base)
add_subdirectory(transfer)
add_subdirectory(mesh)
add_subdirectory(simulation)
add_subdirectory(hyperbolic)
add_subdirectory(two_phase)
add_subdirectory(tracer)
add_subdirectory(app)
