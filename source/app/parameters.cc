#include "app/commands.h"
#include "simulation/case.h"

#include <fmt/format.h>

namespace fluctus::app {

void add_parameters(CLI::App &program) {
  const auto model = std::make_shared<std::string>();
  CLI::App *command =
      program.add_subcommand(parameters_command.name, parameters_command.description);
  command->add_option("model", *model, "List those of this model only");
  command->callback([model] {
    std::vector<std::string> names = Models::names();
    if (!model->empty())
      names = {Value(*model, "parameters", true, nullptr).choice(names)};
    for (const std::string &name : names)
      parallel::say(fmt::format("# ---- Model = {} ----\n\n{}", name,
                                Case::declarations_of(name).as_parameter_file()));
  });
}

} // namespace fluctus::app
