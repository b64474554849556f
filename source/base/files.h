#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace fluctus {

/// Replaces the file in one move, so that it is never seen half written. Throws RunError.
void write_file(const std::filesystem::path &path, std::string_view content);

/// Waits until a file, or the list of a folder, is on the disk. Throws RunError.
void sync_to_disk(const std::filesystem::path &path);

/// Throws the RunError for a write to this file that has just failed.
[[noreturn]] void fail_to_write(const std::filesystem::path &path);

/// The text with the characters that mean something in XML and HTML replaced by entities.
std::string escape_markup(std::string_view text);

std::string base64(std::string_view bytes);

} // namespace fluctus
