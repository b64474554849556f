#pragma once

#include <filesystem>
#include <functional>
#include <random>
#include <string>
#include <vector>

namespace fluctus::fuzz {

struct Reader {
  std::string file; ///< the name that its input gets
  /// Good inputs, which between them use every form of the format.
  std::vector<std::string> samples;
  /// Reads the file, and uses the result as the program would. Only InputError may come out.
  std::function<void(const std::filesystem::path &)> read;
};

std::vector<Reader> text_readers();
/// Their samples are made in the folder.
std::vector<Reader> netcdf_readers(const std::filesystem::path &folder);

/// The input with a few things wrong, some of them taken from `other`.
std::string mutated(std::string input, const std::string &other, std::mt19937_64 &random);

} // namespace fluctus::fuzz
