#pragma once

#include <filesystem>
#include <string>

/// Checks of a command's output file, made before its work. They throw InputError.
namespace fluctus::app {

/// `kind` is such as "a VTU file".
void check_output(const std::filesystem::path &path, const std::string &extension,
                  const std::string &kind);

void check_not_input(const std::filesystem::path &output, const std::filesystem::path &input);

} // namespace fluctus::app
