#include "app/output_path.h"

#include "base/errors.h"
#include "base/text.h"

#include <fmt/format.h>
#include <unistd.h>

namespace fluctus::app {

void check_output(const std::filesystem::path &path, const std::string &extension,
                  const std::string &kind) {
  std::error_code ignored;
  if (fold(path.extension().string()) != extension || is_directory(path, ignored))
    throw InputError(path.string(), fmt::format("the result is {}", kind),
                     fmt::format("Give a name that ends in {}.", extension));
  const std::filesystem::path folder = absolute(path).parent_path();
  if (!is_directory(folder, ignored))
    throw InputError(path.string(), "its folder does not exist", "Create the folder first.");
  if (access(folder.c_str(), W_OK) != 0)
    throw InputError(path.string(), "its folder cannot be written to", "Choose another folder.");
}

void check_not_input(const std::filesystem::path &output, const std::filesystem::path &input) {
  if (std::error_code ignored; equivalent(input, output, ignored))
    throw InputError(output.string(), "the output would replace an input", "Name another file.");
}

} // namespace fluctus::app
