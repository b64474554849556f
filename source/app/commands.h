#pragma once

#include <CLI/CLI.hpp>

#include <string>
#include <vector>

/// Each function adds one command to the program.
namespace fluctus::app {

void add_run(CLI::App &program);
void add_check(CLI::App &program);
void add_parameters(CLI::App &program);

/// The arguments of every command that takes a case.
struct CaseArguments {
  std::string file;
  std::vector<std::string> overrides;

  void add_to(CLI::App &command) {
    command.add_option("case", file, "The parameter file")->required()->type_name("CASE.prm");
    command.add_option("--set", overrides, "Replace a parameter; may be repeated")
        ->type_name("\"Section/Key=value\"")
        ->allow_extra_args(false);
  }
};

} // namespace fluctus::app
