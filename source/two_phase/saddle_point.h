#pragma once

#include "two_phase/saddle_point_settings.h"

#include <deal.II/lac/trilinos_parallel_block_vector.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

namespace fluctus {

/// The system [A B^T; B 0], solved by FGMRES with a block-triangular preconditioner: algebraic
/// multigrid for A, and the pressure's mass matrix over the viscosity for the Schur complement.
class SaddlePoint {
public:
  using Matrix = dealii::TrilinosWrappers::SparseMatrix;
  using Vector = dealii::TrilinosWrappers::MPI::Vector;
  using BlockVector = dealii::TrilinosWrappers::MPI::BlockVector;

  Matrix viscous, divergence, pressure_mass;
  /// The rigid motions, one after another, on this rank's velocity unknowns.
  std::vector<double> rigid_motions;

  /// To be called whenever the matrices have been assembled.
  void prepare(int dimension);

  /// Improves `solution`, and returns the number of outer iterations. If they stall, it raises
  /// `strength` and says so. If that does not help, it throws RunError.
  ///
  /// Strength 0 applies one multigrid cycle to A. Each higher one solves A more exactly.
  unsigned solve(const SaddlePointSettings &settings, const BlockVector &load,
                 BlockVector &solution, int &strength, double time) const;

private:
  class Scaled;
  class Preconditioner;

  dealii::TrilinosWrappers::PreconditionAMG multigrid;
  /// The inverse roots of the diagonals of A and of the mass matrix. Scaled by them, residuals have
  /// one unit and weak fluids count as much as stiff ones.
  BlockVector scales, inverse_scales;
};

} // namespace fluctus
