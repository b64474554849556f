#include "simulation/output_folder.h"

#include "base/errors.h"
#include "base/parallel.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

namespace fluctus {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse(const fs::path &folder, const std::string &cause) {
  throw InputError(folder.string(), fmt::format("cannot use this output folder ({})", cause),
                   "Name another with --output.");
}

} // namespace

void OutputFolder::check(const fs::path &folder) {
  parallel::on_root([&] {
    std::error_code error;
    fs::path existing = fs::absolute(folder, error);
    while (existing.has_relative_path() && !fs::exists(existing, error))
      existing = existing.parent_path();
    if (!fs::is_directory(existing, error))
      refuse(folder, fmt::format("'{}' is not a folder", existing.string()));
    if (access(existing.c_str(), W_OK | X_OK) != 0)
      refuse(folder, std::strerror(errno));
  });
}

OutputFolder::OutputFolder(fs::path folder) : path(std::move(folder)) {
  parallel::on_root([&] {
    try {
      fs::create_directories(path);
      claim();
      set_aside_earlier_results();
      fs::create_directory(path / frames);
    } catch (const fs::filesystem_error &error) {
      refuse(path, error.code().message());
    }
  });
}

OutputFolder::~OutputFolder() {
  if (lock >= 0)
    close(lock);
}

void OutputFolder::claim() {
  // The lock ends with the process, however that ends. Where the disk has no locks, we go without.
  lock = open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (lock >= 0 && flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    refuse(path, "another run is writing to it");
}

void OutputFolder::set_aside_earlier_results() const {
  fs::path previous;
  for (int n = 1; previous.empty() || fs::exists(previous); ++n)
    previous = path / fmt::format("previous-{}", n);
  for (const char *name :
       {frames, solution, statistics, gauges, spectrum, summary, parameters, report, picture})
    if (fs::exists(fs::symlink_status(path / name))) {
      fs::create_directory(previous);
      fs::rename(path / name, previous / name);
    }
  if (fs::exists(previous))
    parallel::say(fmt::format("Earlier results have moved to {}.", previous.string()));
}

} // namespace fluctus
