# These are built against an installed package. The target puts them in compile_commands.json, for
# clang-tidy and editors.
file(GLOB sources CONFIGURE_DEPENDS examples/*/*.cc tests/installed/*/*.cc)
add_library(outside_sources OBJECT EXCLUDE_FROM_ALL ${sources})
target_link_libraries(outside_sources PRIVATE fluctus::plugin)
