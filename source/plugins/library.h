#pragma once

#include "plugins/extension.h"

#include <filesystem>

namespace fluctus::plugins {

/// What a shared library offers; nothing if it has been loaded before. Throws InputError, naming
/// `place`, unless it is a plugin for this very build. No code of any other file is run.
std::vector<Offer> open_library(const std::filesystem::path &path, const std::string &place);

} // namespace fluctus::plugins
