// Stops a program that was built for instructions which this processor lacks, with a message.

#include "base/instruction_set.h"

#include <unistd.h>

#include <cstring>

#if defined(__x86_64__) && defined(__GLIBC__)
namespace {

// Nothing here may use the build's own instructions, or a template that was compiled for them.
[[gnu::target("arch=x86-64")]] void print(const char *text) {
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, text, std::strlen(text));
}

[[gnu::target("arch=x86-64")]] void check_processor(int /*argc*/, char ** /*argv*/,
                                                    char **environment) {
  __builtin_cpu_init();
  const char *missing[64];
  int n_missing = 0;
#define NOTE_IF_MISSING(name, is_used)                                                             \
  if ((is_used) && !__builtin_cpu_supports(name))                                                  \
    missing[n_missing++] = " " name;
  FLUCTUS_FOR_EACH_FEATURE(NOTE_IF_MISSING)
  if (n_missing == 0)
    return;

  // One rank of each machine speaks. The others give it time, since mpirun ends all with the first.
  constexpr char rank_key[] = "OMPI_COMM_WORLD_LOCAL_RANK=";
  for (; *environment != nullptr; ++environment)
    if (std::strncmp(*environment, rank_key, sizeof(rank_key) - 1) == 0 &&
        (*environment)[sizeof(rank_key) - 1] != '0') {
      sleep(2);
      _exit(1);
    }
  print("fluctus: error: this program was built for instructions that this processor lacks:");
  for (int i = 0; i < n_missing; ++i)
    print(missing[i]);
  print(". Build it on this machine, or with -DFLUCTUS_ARCHITECTURE=x86-64.\n");
  _exit(1);
}

// This runs before every static initialiser, those of shared libraries included.
[[gnu::used, gnu::section(".preinit_array")]] void (*const first)(int, char **,
                                                                  char **) = check_processor;

} // namespace
#endif
