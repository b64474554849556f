#include "app/commands.h"
#include "simulation/time_loop.h"

namespace fluctus::app {

void add_check(CLI::App &program) {
  const auto arguments = std::make_shared<CaseArguments>();
  CLI::App *command = program.add_subcommand(check_command.name, check_command.description);
  arguments->add_to(*command);
  command->callback([arguments] {
    const Case setup = Case::load(arguments->file, arguments->overrides);
    print_setup(setup, *setup.make_model());
    parallel::say(arguments->file + " is ready to run.");
  });
}

} // namespace fluctus::app
