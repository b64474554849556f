#include "simulation/time_loop.h"

#include "base/errors.h"
#include "base/progress.h"
#include "simulation/output.h"

#include <fluctus/version.h>
#include <fmt/format.h>

#include <algorithm>

namespace fluctus {
namespace {

/// Shortens the last two steps before a frame alike, rather than leave a sliver for the last.
double fit_step(double step, double remaining) {
  return remaining <= step * (1 + 1e-12) ? remaining : std::min(step, remaining / 2);
}

void step_to_end(const Schedule &schedule, Model &model, Output &output, Clock &clock) {
  Progress progress;
  output.record_step(clock, model, model.statistics());
  output.write_frame(clock, model);
  while (clock.time < schedule.end_time()) {
    model.adapt(clock.time);

    const double next_frame = schedule.next_frame(clock.time);
    const double remaining = next_frame - clock.time;
    const double allowed = std::min(model.time_step(), schedule.max_step());
    if (!(allowed > 1e-12 * clock.time))
      throw RunError(fmt::format("at t = {:.6g} the time step has shrunk to {:.3g}. Look at the "
                                 "last frame for speeds that run away.",
                                 clock.time, allowed));
    clock.step_size = model.advance(clock.time, fit_step(allowed, remaining));
    clock.time = clock.step_size == remaining ? next_frame : clock.time + clock.step_size;
    ++clock.step;

    const Statistics statistics = model.statistics();
    output.record_step(clock, model, statistics);
    if (clock.time >= next_frame)
      output.write_frame(clock, model);
    if (parallel::is_root())
      progress.update(clock.time / schedule.end_time(),
                      fmt::format("step {}  t = {:.5g}  dt = {:.3g}  {} cells", clock.step,
                                  clock.time, clock.step_size, statistics.cells));
  }
}

void iterate_to_steady(Model &model, Output &output, Clock &clock) {
  Progress progress;
  output.record_step(clock, model, model.statistics());
  output.write_frame(clock, model);
  while (model.convergence() < 1) {
    model.adapt(clock.time);
    clock.time += clock.step_size = model.advance(clock.time, 1);
    ++clock.step;

    const Statistics statistics = model.statistics();
    output.record_step(clock, model, statistics);
    const auto &[name, value] = statistics.columns.back();
    if (parallel::is_root())
      progress.update(model.convergence(), fmt::format("step {}  {} {:.2e}  {} cells", clock.step,
                                                       name, value, statistics.cells));
  }
}

} // namespace

void print_setup(const Case &setup, const Model &model) {
  parallel::say(fmt::format("fluctus {}: {}", version, setup.title));
  const std::string span =
      model.is_steady() ? "" : fmt::format(", to t = {:.6g}", setup.schedule.end_time());
  Notes notes{{"Model", fmt::format("{} in {}D{}, on {} rank{}", setup.model, setup.dimension, span,
                                    parallel::size(), parallel::size() > 1 ? "s" : "")}};
  std::ranges::move(model.describe(), std::back_inserter(notes));
  for (const auto &[label, text] : notes)
    parallel::say(fmt::format("  {:<12}{}", label, text));
}

void run(const Case &setup, const std::filesystem::path &folder) {
  const Stopwatch stopwatch;
  OutputFolder::check(folder);
  const std::unique_ptr<Model> model = setup.make_model();
  Output output(folder, setup, stopwatch);
  print_setup(setup, *model);
  parallel::say(fmt::format("  {:<12}{}\n", "Output", folder.string()));

  Clock clock;
  std::string failure;
  try {
    if (model->is_steady())
      iterate_to_steady(*model, output, clock);
    else
      step_to_end(setup.schedule, *model, output, clock);
  } catch (const RunError &error) {
    failure = error.what();
  } catch (const InputError &error) {
    failure = error.what(); // A formula that goes wrong only at a later time fails the run.
  }
  try {
    output.finish(clock, *model, failure);
  } catch (const RunError &) {
    if (failure.empty())
      throw;
    throw RunError(failure); // The first failure is the one that explains the second.
  }
  if (!failure.empty() && model->is_steady())
    throw RunError(fmt::format("{} The best state is in {}.", failure, folder.string()));
  if (!failure.empty())
    throw RunError(fmt::format("{} The last good state, at t = {:.6g}, is in {}.", failure,
                               clock.time, folder.string()));
}

} // namespace fluctus
