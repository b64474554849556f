#include "two_phase/saddle_point.h"

#include "base/errors.h"
#include "base/parallel.h"
#include "base/timing.h"

#include <Teuchos_ParameterList.hpp>
#include <deal.II/lac/diagonal_matrix.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>
#include <fmt/format.h>
#include <ml_MultiLevelPreconditioner.h>

namespace fluctus {
namespace {

/// By how much each strength but the first reduces the velocity's residual.
constexpr std::array inner_reductions{1., 1e-2, 1e-5};

/// FGMRES copes with an inexact solve, so running out of iterations is no failure.
template <typename Inner>
void solve_roughly(const SaddlePoint::Matrix &matrix, SaddlePoint::Vector &x,
                   const SaddlePoint::Vector &load, const Inner &preconditioner, double reduction,
                   unsigned max_iterations) {
  x = 0;
  dealii::IterationNumberControl control(max_iterations, reduction * load.l2_norm(), false, false);
  try {
    dealii::SolverCG<SaddlePoint::Vector>(control).solve(matrix, x, load, preconditioner);
  } catch (const dealii::SolverControl::NoConvergence &) {
    x = 0; // A NaN: the outer iteration will stall, and report it.
  }
}

std::string abridged(const std::vector<double> &history, double scale) {
  std::vector<std::string> shown;
  const std::size_t stride = history.size() / 8 + 1;
  for (std::size_t i = 0; i < history.size(); ++i)
    if (i % stride == 0 || i + 1 == history.size())
      shown.push_back(fmt::format("{:.1e}", history[i] / scale));
  return fmt::format("{}", fmt::join(shown, ", "));
}

} // namespace

class SaddlePoint::Scaled {
public:
  explicit Scaled(const SaddlePoint &system)
      : system(system), x(system.scales), force(x.block(0)) {}

  void vmult(BlockVector &result, const BlockVector &scaled) const {
    x = scaled;
    x.scale(system.scales);
    system.viscous.vmult(result.block(0), x.block(0));
    system.divergence.Tvmult(force, x.block(1));
    result.block(0) += force;
    system.divergence.vmult(result.block(1), x.block(0));
    result.scale(system.scales);
  }

  [[nodiscard]] double viscous_forces(const BlockVector &scaled) const {
    x = scaled;
    x.scale(system.scales);
    system.viscous.vmult(force, x.block(0));
    force.scale(system.scales.block(0));
    return force.l2_norm();
  }

private:
  const SaddlePoint &system;
  mutable BlockVector x;
  mutable Vector force;
};

class SaddlePoint::Preconditioner {
public:
  Preconditioner(const SaddlePoint &system, int strength)
      : system(system), strength(strength), residual(system.scales), force(residual.block(0)) {
    jacobi.reinit(system.scales.block(1));
    jacobi.get_vector().scale(system.scales.block(1));
  }

  void vmult(BlockVector &result, const BlockVector &scaled) const {
    residual = scaled;
    residual.scale(system.inverse_scales);
    solve_roughly(system.pressure_mass, result.block(1), residual.block(1), jacobi, 1e-2, 12);
    system.divergence.Tvmult(force, result.block(1));
    result.block(1) *= -1;
    force += residual.block(0);
    if (strength == 0)
      system.multigrid.vmult(result.block(0), force);
    else
      solve_roughly(system.viscous, result.block(0), force, system.multigrid,
                    inner_reductions[strength], 100 * strength);
    result.scale(system.inverse_scales);
  }

private:
  const SaddlePoint &system;
  int strength;
  dealii::DiagonalMatrix<Vector> jacobi;
  mutable BlockVector residual;
  mutable Vector force;
};

void SaddlePoint::prepare(int dimension) {
  const Phase phase("multigrid set-up");
  scales.reinit(
      {viscous.locally_owned_range_indices(), pressure_mass.locally_owned_range_indices()},
      MPI_COMM_WORLD);
  inverse_scales.reinit(scales);
  for (int block = 0; const Matrix *matrix : {&viscous, &pressure_mass}) {
    double *scale = scales.block(block).begin(), *inverse = inverse_scales.block(block++).begin();
    for (const auto row : matrix->locally_owned_range_indices())
      *scale++ = 1 / (*inverse++ = std::sqrt(matrix->diag_element(row)));
  }

  Teuchos::ParameterList list;
  ML_Epetra::SetDefaults("SA", list);
  list.set("ML output", 0);
  list.set("initialize random seed", true);
  list.set("PDE equations", dimension);
  list.set("aggregation: type", "Uncoupled");
  list.set("smoother: type", "Chebyshev");
  list.set("smoother: sweeps", 3);
  list.set("smoother: Chebyshev alpha", 10.);
  list.set("coarse: max size", 1000);
  // A stiff inclusion turns as freely as it moves, so rotations belong to the coarse spaces too.
  const int n_motions = dimension * (dimension + 1) / 2;
  rigid_motions.reserve(1); // ML refuses a null pointer even from a rank with no unknowns.
  list.set("null space: type", "pre-computed");
  list.set("null space: dimension", n_motions);
  list.set("null space: vectors", rigid_motions.data());
  multigrid.initialize(viscous, list);
}

unsigned SaddlePoint::solve(const SaddlePointSettings &settings, const BlockVector &load,
                            BlockVector &solution, int &strength, double time) const {
  const Phase phase("Stokes solver");
  const Scaled matrix(*this);
  BlockVector scaled_load = load;
  scaled_load.scale(scales);
  solution.scale(inverse_scales);

  // A hydrostatic load may dwarf the forces that move the fluid, so those set the target. They are
  // known only once the solution is, and not below the load's round-off.
  const double load_size = scaled_load.l2_norm();
  const auto target = [&] {
    return std::max(settings.tolerance * std::min(matrix.viscous_forces(solution), load_size),
                    std::min(settings.tolerance, 1e-12) * load_size);
  };
  if (load_size == 0)
    solution = 0;
  double goal = solution.block(0).l2_norm() > 0 ? target() : settings.tolerance * load_size;

  unsigned total = 0, spent = 0;
  std::vector<double> history;
  for (bool done = load_size == 0; !done;) {
    dealii::SolverControl control(settings.max_iterations - spent, goal, false, false);
    dealii::SolverFGMRES<BlockVector> fgmres(control,
                                             dealii::SolverFGMRES<BlockVector>::AdditionalData(60));
    fgmres.connect([&](unsigned, double residual, const BlockVector &) {
      history.push_back(residual);
      return dealii::SolverControl::success;
    });
    try {
      fgmres.solve(matrix, solution, scaled_load, Preconditioner(*this, strength));
      goal = target();
      done = control.last_value() <= 2 * goal;
      spent = std::min(spent + control.last_step(), settings.max_iterations - 1);
    } catch (const dealii::SolverControl::NoConvergence &) {
      if (strength + 1 == std::ssize(inner_reductions))
        throw RunError(fmt::format(
            "at t = {:.6g} the Stokes solver stalls even with its strongest preconditioner. Its "
            "residual over the load went {}, and has to reach {:.1e}. Raise 'Stokes solver/Max "
            "iterations' or 'Tolerance', lower the viscosity contrast, or use squarer cells.",
            time, abridged(history, load_size), goal / load_size));
      parallel::warn(
          fmt::format("at t = {:.6g} the Stokes solver has stalled at {:.1e} of the load. "
                      "It goes on with a stronger preconditioner.",
                      time, control.last_value() / load_size));
      ++strength;
      spent = 0;
      if (!std::isfinite(control.last_value()))
        solution = 0;
    }
    total += control.last_step();
  }
  solution.scale(scales);
  return total;
}

} // namespace fluctus
