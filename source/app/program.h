#pragma once

#include <CLI/CLI.hpp>

#include <functional>

namespace fluctus::app {

/// Parses the command line and runs one of the commands that `add_commands` adds. MPI must be
/// running. Prints any error once, and returns the exit status.
int execute(int argc, char **argv, const std::function<void(CLI::App &)> &add_commands);

} // namespace fluctus::app
