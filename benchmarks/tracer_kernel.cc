// Cell updates a second of whole WENO steps on 512 x 512 cells, in SIMD lanes and in scalars.

#include "base/parallel.h"
#include "base/timing.h"
#include "mesh/runtime.h"
#include "tracer/transport.h"

#include <fmt/format.h>

namespace {

using namespace fluctus;
using namespace fluctus::tracer;

constexpr int n_steps = 20, n_stages = 3;

constexpr const char *eddies = R"(
subsection Mesh
  set Global refinement = 9
end
subsection Prescribed flow
  set Stream function = sin(2 * pi * x) * sin(2 * pi * y)
end
subsection Initial state
  set Tracer = sin(20 * x) * sin(30 * y) + (x + y < 1)
end
)";

template <typename FaceValue, typename Number> double measure(TracerCase setup) {
  setup.flux = FluxScheme::of<FaceValue, Number>();
  Basin basin(setup);
  Transport transport(basin);
  std::vector<Tracer> tracers;
  tracers.emplace_back(basin, setup.tracers[0]);
  const double step = setup.courant_number / basin.flow.crossing_rate();
  double best = 0;
  for (int repeat = 0; repeat < 5; ++repeat) {
    const Stopwatch stopwatch;
    for (int i = 0; i < n_steps; ++i) {
      transport.step(tracers, 0, step);
      transport.accept(tracers, step);
    }
    best = std::max(best, n_steps * n_stages * basin.n_wet_cells / stopwatch.seconds());
  }
  return best / 1e6;
}

template <typename FaceValue> void compare(const char *name, const TracerCase &setup) {
  const double lanes = measure<FaceValue, Simd>(setup), scalars = measure<FaceValue, double>(setup);
  parallel::say(
      fmt::format("{}: {:.0f} million a second with {} lanes, {:.0f} with scalars, ratio {:.1f}",
                  name, lanes, n_lanes<Simd>, scalars, lanes / scalars));
}

} // namespace

int main() { // NOLINT(bugprone-exception-escape): a failed benchmark may just stop
  const Runtime runtime;
  const ParameterFile file = ParameterFile::parse(eddies, "eddies.prm");
  Declarations declarations;
  const TracerCase setup{Section(file, declarations)};
  compare<Weno<true>>("weno_z", setup);
  compare<Weno<false>>("weno_js", setup);
}
