#pragma once

#include <filesystem>
#include <string>

/// What the machine can give, so that too large a job is refused before the system kills it.
/// Sizes are in bytes. Nothing here is collective.
namespace fluctus::memory {

/// What this process holds.
double resident();

/// The most that it has held. getrusage() would count the program that started it too.
double peak();

/// What the processes of this job can still take together on this machine: its available memory
/// and swap, within the limits of the control groups that a container or a queue has set.
/// Infinite where the system does not tell. `root` holds proc/ and sys/.
double free_on_machine(const std::filesystem::path &root = "/");

/// What this process alone could still take, also within its `ulimit`.
double free_for_rank();

/// Such as "350 MB" or "1.2 GB".
std::string describe(double bytes);

/// Throws InputError unless this process can take so much more. `what` is the subject of "needs".
void require(double bytes, const std::string &place, const std::string &what,
             const std::string &remedy = "Use a coarser one, or a machine with more memory.");

/// The most cells, on all ranks together, that adaptation may make before the memory is full.
/// It is infinite until a run sets it.
double &affordable_cells();

} // namespace fluctus::memory
