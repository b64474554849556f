#include "simulation/output.h"

#include "base/files.h"
#include "base/vtu_writer.h"
#include "simulation/report.h"

#include <fmt/format.h>

namespace fluctus {

Output::Output(const std::filesystem::path &path, const Case &setup, const Stopwatch &stopwatch)
    : folder(path), setup(setup), stopwatch(stopwatch) {
  parallel::on_root([&] {
    write_file(folder / OutputFolder::parameters, setup.parameters);
    statistics_file.open(folder / OutputFolder::statistics);
  });
}

void Output::record_step(const Clock &clock, const Statistics &statistics) {
  const Phase phase("output");
  if (parallel::is_root()) {
    std::vector<std::pair<std::string, double>> row{
        {"step", static_cast<double>(clock.step)},
        {"time", clock.time},
        {"dt", clock.step_size},
        {"cells", static_cast<double>(statistics.cells)},
        {"nodes", static_cast<double>(statistics.nodes)}};
    row.insert(row.end(), statistics.columns.begin(), statistics.columns.end());

    std::string header, line;
    history.resize(row.size());
    for (std::size_t c = 0; c < row.size(); ++c) {
      const char separator = c + 1 < row.size() ? ',' : '\n';
      history[c].name = row[c].first;
      history[c].values.push_back(row[c].second);
      header += row[c].first + separator;
      line += fmt::format("{}{}", row[c].second, separator);
    }
    statistics_file << (clock.step == 0 ? header + line : line) << std::flush;
  }
  // Agreeing on a failure takes a message, so it is not done at every step.
  if (clock.step % 64 == 0)
    check_statistics_file();
}

void Output::check_statistics_file() {
  parallel::on_root([&] {
    if (!statistics_file)
      fail_to_write(folder / OutputFolder::statistics);
  });
}

void Output::write_frame(const Clock &clock, const Model &model) {
  const Phase phase("output");
  const Frame frame = model.frame();
  const std::filesystem::path directory = OutputFolder::frames;
  const std::string stem = fmt::format("solution-{:05}", frames.size());
  const bool in_pieces = parallel::size() > 1;
  const auto piece = [&](int rank) {
    return in_pieces ? fmt::format("{}.{}.vtu", stem, rank) : stem + ".vtu";
  };

  // Some readers refuse an empty piece.
  std::vector<double> n_cells(parallel::size());
  n_cells[parallel::rank()] = static_cast<double>(frame.n_cells());
  parallel::reduce(n_cells, parallel::Reduction::sum);
  parallel::collectively([&] {
    if (frame.n_cells() > 0)
      write_file(folder / directory / piece(parallel::rank()), vtk::vtu(frame, clock.time));
  });

  const std::filesystem::path file = directory / (in_pieces ? stem + ".pvtu" : piece(0));
  auto listed = frames;
  listed.emplace_back(clock.time, file.string());
  parallel::on_root([&] {
    std::vector<std::string> pieces;
    for (int rank = 0; rank < parallel::size(); ++rank)
      if (n_cells[rank] > 0)
        pieces.push_back(piece(rank));
    if (in_pieces)
      write_file(folder / file, vtk::pvtu(frame, pieces));
    write_file(folder / OutputFolder::solution, vtk::pvd(listed));
  });
  frames = std::move(listed);
  step_of_last_frame = clock.step;
}

void Output::finish(const Clock &clock, const Model &model, const std::string &failure) {
  if (step_of_last_frame != clock.step)
    write_frame(clock, model);
  check_statistics_file();

  const std::vector<Picture> pictures = draw_pictures(model.frame());
  const Summary summary = summarise(setup, model, clock, failure, stopwatch);
  parallel::on_root([&] {
    write_file(folder / OutputFolder::summary, summary.as_json());
    write_file(folder / OutputFolder::picture, pictures.front().png);
    write_file(folder / OutputFolder::report, report(setup, summary, pictures, history));
  });
  if (failure.empty())
    parallel::say(fmt::format("{}\nReport:  {}\nPicture: {}", summary.as_text(),
                              (folder / OutputFolder::report).string(),
                              (folder / OutputFolder::picture).string()));
}

} // namespace fluctus
