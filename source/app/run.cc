#include "app/commands.h"
#include "simulation/time_loop.h"

namespace fluctus::app {

void add_run(CLI::App &program) {
  struct Arguments : CaseArguments {
    std::string output;
  };
  const auto arguments = std::make_shared<Arguments>();
  CLI::App *command = program.add_subcommand(run_command.name, run_command.description);
  arguments->add_to(*command);
  command
      ->add_option("-o,--output", arguments->output, "The results' folder; output/CASE by default")
      ->type_name("DIR");
  command->callback([arguments] {
    const std::filesystem::path file = arguments->file;
    run(Case::load(file, arguments->overrides), arguments->output.empty()
                                                    ? "output" / file.stem()
                                                    : std::filesystem::path(arguments->output));
  });
}

} // namespace fluctus::app
