#include "app/commands.h"
#include "app/program.h"
#include "base/parallel.h"

#include <mpi.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <iostream>

namespace {

using namespace fluctus::app;

constexpr std::array solver_commands{run_command, check_command, mesh_command, parameters_command};

/// deal.II's libraries take 0.4 s and 200 MB to load, so its commands are a program of their own.
int hand_to_solver(char **argv) {
  std::error_code error;
  const auto folder = std::filesystem::read_symlink("/proc/self/exe", error).parent_path();
  auto solver = folder / "fluctus-solver"; // in a build folder
  if (!std::filesystem::exists(solver, error))
    solver = (folder / FLUCTUS_SOLVER_FOLDER / "fluctus-solver").lexically_normal();
  execv(solver.c_str(), argv);
  std::cerr << "fluctus: error: cannot start " << solver << " (" << std::strerror(errno)
            << "). Build or install fluctus again.\n";
  return 1;
}

} // namespace

int main(int argc, char **argv) {
  for (const SolverCommand &command : solver_commands)
    if (argc > 1 && std::strcmp(argv[1], command.name) == 0)
      return hand_to_solver(argv);

  fluctus::parallel::prepare_environment();
  MPI_Init(nullptr, nullptr);
  const int status = execute(argc, argv, [](CLI::App &program) {
    for (const SolverCommand &command : solver_commands)
      program.add_subcommand(command.name, command.description);
    add_transfer(program);
    add_remap(program);
  });
  MPI_Finalize();
  return status;
}
