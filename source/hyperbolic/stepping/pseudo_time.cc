#include "hyperbolic/stepping/pseudo_time.h"

#include <algorithm>
#include <cmath>

namespace fluctus {

PseudoTime::PseudoTime(NonlinearSystem &system, Method method, double courant_number)
    : system(system), method(method),
      matrix(method == Method::implicit ? system.make_matrix() : nullptr),
      first_courant(courant_number), courant(courant_number) {}

void PseudoTime::restart() {
  courant = first_courant;
  evaluate();
}

void PseudoTime::evaluate() {
  system.evaluate(residuals, stiffness);
  const std::vector<double> &shares = system.shares();
  const std::size_t width = system.width();
  std::array<double, 2> sums{};
  for (std::size_t node = 0; node < shares.size(); ++node)
    for (std::size_t i = node * width; i < (node + 1) * width; ++i) {
      sums[0] += shares[node] * std::pow(residuals[i] / stiffness[i], 2);
      sums[1] += shares[node];
    }
  parallel::reduce(sums, parallel::Reduction::sum);
  norm = std::sqrt(sums[0] / sums[1]);
}

void PseudoTime::step() {
  change.resize(residuals.size());
  if (matrix)
    implicit_step();
  else
    explicit_step();
}

void PseudoTime::checkpoint(Archive &archive) {
  archive.number("pseudo-time Courant number", courant);
  if (!matrix) {
    last_residuals.resize(residuals.size());
    damping.resize(system.shares().size(), 1);
    archive.field("last residuals", last_residuals, system.width());
    archive.field("damping", damping);
  }
  if (archive.is_loading())
    evaluate();
}

/// The stable step depends on the scheme and the flow. So a node whose residual flips its sign from
/// step to step shortens its own, and then slowly lengthens it again.
void PseudoTime::explicit_step() {
  const std::size_t width = system.width();
  const double ahead = method == Method::extrapolated ? 0.5 : 0;
  last_residuals.resize(residuals.size());
  damping.resize(residuals.size() / width, 1);
  for (std::size_t node = 0; node < damping.size(); ++node) {
    double product = 0, squares = 0;
    for (std::size_t i = node * width; i < (node + 1) * width; ++i) {
      product += residuals[i] * last_residuals[i];
      squares += residuals[i] * residuals[i] + last_residuals[i] * last_residuals[i];
    }
    damping[node] = std::clamp(damping[node] * (4 * product < -squares ? 0.7 : 1.002), 0.02, 1.);
    for (std::size_t i = node * width; i < (node + 1) * width; ++i)
      change[i] = -courant * damping[node] / stiffness[i] *
                  (residuals[i] + ahead * (residuals[i] - last_residuals[i]));
  }
  last_residuals.swap(residuals);
  system.move(change);
  evaluate();
}

/// The Courant number grows as the residual falls (Mulder and van Leer 1985), and shrinks when a
/// step overshoots. A step that triples the residual is taken back.
void PseudoTime::implicit_step() {
  const std::vector<double> &shares = system.shares();
  const std::size_t width = system.width();
  matrix->clear();
  system.add_jacobian(*matrix);
  for (std::uint32_t node = 0; node < shares.size(); ++node)
    for (std::size_t c = 0; c < width; ++c)
      matrix->block(node, node)[c * width + c] +=
          shares[node] * stiffness[node * width + c] / courant;

  double growth = 0.25;
  if (matrix->solve(residuals, change, 1e-3) < 0.5) {
    const double before = norm;
    std::ranges::transform(change, change.begin(), std::negate());
    const double part = system.move(change);
    evaluate();
    if (norm < 3 * before)
      growth = part < 0.8 || norm > 1.05 * before ? 0.6 : 1.5 * std::max(before / norm, 1.);
    else {
      system.undo_move();
      evaluate();
    }
  }
  courant = std::clamp(growth * courant, 0.1, 1e10);
}

} // namespace fluctus
