#include "two_phase/materials.h"

#include "two_phase/cut_simplex.h"

#include <fmt/format.h>

namespace fluctus {
namespace {

/// Calls `visit(barycentric coordinates, weight)` for a rule of degree three with positive weights.
template <int dim, typename Visit> void for_each_quadrature_point(const Visit &visit) {
  if constexpr (dim == 2) {
    // Strang and Fix's six points.
    Vec<double, 3> point{0.109039009072877, 0.231933368553031, 0.659027622374092};
    do
      visit(point, 1. / 6);
    while (std::ranges::next_permutation(point.values).found);
  } else {
    // Stroud's rule: the corners, and the centres of the faces.
    for (int i = 0; i < 4; ++i) {
      Vec<double, 4> corner{};
      corner[i] = 1;
      visit(corner, 1. / 40);
      visit(1. / 3 * (Vec<double, 4>{1, 1, 1, 1} - corner), 9. / 40);
    }
  }
}

/// The mean direction of an interface in a cell, whichever way its parts face.
template <int dim> struct Orientation {
  void add(const Coordinates<dim> &gradient, double weight) {
    for (int d = 0; d < dim; ++d)
      tensor[d] += weight * gradient[d] * gradient;
  }

  [[nodiscard]] Coordinates<dim> normal() const {
    Coordinates<dim> n =
        std::ranges::max(tensor, {}, [](const auto &row) { return dot(row, row); });
    for (int power = 0; power < 4; ++power) {
      Coordinates<dim> next{};
      for (int d = 0; d < dim; ++d)
        next[d] = dot(tensor[d], n) / (norm(n) + 1e-150);
      n = next;
    }
    return 1 / (norm(n) + 1e-150) * n;
  }

  std::array<Coordinates<dim>, dim> tensor{};
};

} // namespace

template <int dim>
Materials<dim>::Fluid::Fluid(const Section &section)
    : density(section.get("Density", "1", "An expression. Only differences drive a closed box.")
                  .expression()),
      viscosity(
          section.get("Viscosity", "1", "The dynamic viscosity, as an expression.").expression()) {
  // A constant is checked even if its fluid is not there at the start.
  if (viscosity.is_constant())
    std::ignore = viscosity.positive(Coordinates<dim>{}, 0);
}

template <int dim>
Materials<dim>::Materials(const Section &root)
    : fluids{Fluid(root.subsection("Fluid 1")), Fluid(root.subsection("Fluid 2"))} {
  const Section section = root.subsection("Materials");
  gravity = section
                .get("Gravity", dim == 2 ? "0; -1" : "0; -1; 0",
                     "The acceleration of gravity: an expression for each direction.")
                .expressions(dim);
  ramp = section
             .get("Ramp width", "0",
                  "If 0, the fluids are integrated sharply over the cells that the interface cuts. "
                  "Otherwise they blend linearly, from this many of the flow's finest cells on one "
                  "side of it to as many on the other.")
             .real({0, 2});
  mean = section
             .get("Viscosity in cut cells", "laminate",
                  "laminate: the harmonic mean for shear along the interface, and the arithmetic "
                  "mean for all other strain. arithmetic, harmonic: that mean for all strain.")
             .choice({"laminate", "arithmetic", "harmonic"});
}

template <int dim> std::string Materials<dim>::describe() const {
  return ramp > 0 ? fmt::format("blended over {} cells on each side of the interface", ramp)
                  : fmt::format("sharp, with the {} mean of viscosity in cut cells", mean);
}

template <int dim>
double Materials<dim>::density(double share, const Coordinates<dim> &x, double time) const {
  return (share < 1 ? (1 - share) * fluids[0].density.finite(x, time) : 0) +
         (share > 0 ? share * fluids[1].density.finite(x, time) : 0);
}

template <int dim>
double Materials<dim>::viscosity(double share, const Coordinates<dim> &x, double time) const {
  return (share < 1 ? (1 - share) * fluids[0].viscosity.positive(x, time) : 0) +
         (share > 0 ? share * fluids[1].viscosity.positive(x, time) : 0);
}

template <int dim> double Materials<dim>::share(double level_set, double ramp_cell_size) const {
  if (ramp > 0)
    return std::clamp(0.5 + level_set / (2 * ramp * ramp_cell_size), 0., 1.);
  return level_set < 0 ? 0 : 1;
}

template <int dim>
CellMaterial<dim> Materials<dim>::of(const FlowCell<dim> &cell, const LinearElements<dim> &elements,
                                     const std::vector<double> &level_set, double ramp_cell_size,
                                     double time) const {
  const double first = share(level_set[cell.nodes.front()], ramp_cell_size);
  const bool uniform = std::ranges::all_of(cell.nodes, [&](std::uint32_t node) {
    return share(level_set[node], ramp_cell_size) == first;
  });
  return uniform ? unmixed(cell, first, time)
                 : mixed(cell, elements, level_set, ramp_cell_size, time);
}

template <int dim>
CellMaterial<dim> Materials<dim>::unmixed(const FlowCell<dim> &cell, double share,
                                          double time) const {
  using Q = QuadraticCell<dim>;
  CellMaterial<dim> result;
  for (int q = 0; q < Q::n_points; ++q) {
    const Coordinates<dim> x = cell.from_unit(Q::gauss_point(q));
    result.viscosity.values[q] = viscosity(share, x, time);
    result.force[q] =
        cell.volume * Q::gauss_weight(q) * density(share, x, time) * evaluate(gravity, x, time);
  }
  return result;
}

// Hydrostatic pressure has a kink at the interface, which a linear pressure cannot follow. The
// misfit would drive currents as fast as a small wave grows. So the kink, which is known, is taken
// out: |phi| less its interpolant, times half the jump in the pressure's slope. Any known pressure
// may be, since it does no work on a flow without divergence.
template <int dim>
CellMaterial<dim> Materials<dim>::mixed(const FlowCell<dim> &cell,
                                        const LinearElements<dim> &elements,
                                        const std::vector<double> &level_set, double ramp_cell_size,
                                        double time) const {
  using Q = QuadraticCell<dim>;
  CellMaterial<dim> result;
  Orientation<dim> orientation;
  Coordinates<dim> on_interface{}, mean_gradient{};
  double arithmetic = 0, harmonic = 0, interface_weight = 0, mean_square = 0;
  // For a ramp: sums of the viscosity and of the weights, by the Gauss point that is nearest.
  typename Q::Values near_viscosity{}, near_weight{};

  for (std::size_t s = cell.first_simplex; s < cell.end_simplex; ++s) {
    const auto values = elements.at(s, level_set);
    const auto points = elements.at(s, elements.mesh.points);
    Piece<dim + 1>::whole({values}).split([&](const Piece<dim + 1> &piece) {
      const double volume = elements.geometry[s].volume * piece.fraction;
      const Coordinates<dim> centre = interpolate(points, piece.centre());
      if (const int apex = piece.apex(); apex >= 0 && piece.is_negative()) {
        const Coordinates<dim> gradient = elements.gradient(s, values);
        const double weight = volume / -piece.values[apex];
        orientation.add(gradient, weight / cell.volume);
        mean_gradient += weight * gradient;
        mean_square += weight * dot(gradient, gradient);
        on_interface +=
            weight / dim * ((dim + 1.) * centre - interpolate(points, piece.corners[apex]));
        interface_weight += weight;
      }
      if (piece.fraction < 1e-14)
        return;

      const double side = piece.is_negative() ? 0 : 1;
      const double middle =
          ramp > 0 ? share(interpolate(values, piece.centre()), ramp_cell_size) : side;
      const double eta = viscosity(middle, centre, time);
      arithmetic += volume / cell.volume * eta;
      harmonic += volume / cell.volume / eta;

      for_each_quadrature_point<dim>([&](const Vec<double, dim + 1> &point, double weight) {
        const auto where = interpolate(piece.corners, point);
        const Coordinates<dim> x = interpolate(points, where), unit = cell.to_unit(x);
        const double phi = interpolate(values, where),
                     mix = ramp > 0 ? share(phi, ramp_cell_size) : side;
        const Coordinates<dim> force =
            volume * weight * density(mix, x, time) * evaluate(gravity, x, time);
        double ridge = std::abs(phi);
        for (unsigned corner = 0; corner < (1U << dim); ++corner)
          ridge -= Q::corner_shape(corner, unit) *
                   std::abs(level_set[cell.sites[Sites<dim>::of_corner(corner)]]);
        const auto shapes = Q::lagrange(Q::gauss_points, unit);
        for (int q = 0; q < Q::n_points; ++q)
          result.force[q] += shapes[q] * force;
        result.known_pressure += volume * weight * ridge * shapes;
        if (ramp > 0) {
          const auto nearest = static_cast<int>(std::ranges::max_element(shapes) - shapes.begin());
          near_viscosity[nearest] += volume * weight * viscosity(mix, x, time);
          near_weight[nearest] += volume * weight;
        }
      });
    });
  }

  double kink = 0;
  if (ramp == 0 && interface_weight > 0) {
    const Coordinates<dim> x = 1 / interface_weight * on_interface;
    kink = 0.5 * (density(1, x, time) - density(0, x, time)) *
           dot(evaluate(gravity, x, time), mean_gradient) / mean_square;
  }
  result.known_pressure = kink * result.known_pressure;

  for (int q = 0; q < Q::n_points; ++q)
    if (near_weight[q] > 0)
      result.viscosity.values[q] = near_viscosity[q] / near_weight[q];
    else
      result.viscosity.values[q] = mean == "harmonic" ? 1 / harmonic : arithmetic;
  if (ramp == 0 && mean == "laminate" && arithmetic * harmonic > 1 + 1e-12) {
    result.viscosity.softening = arithmetic - 1 / harmonic;
    result.viscosity.normal = orientation.normal();
  }
  return result;
}

template <int dim>
std::vector<Field> Materials<dim>::fields(const SimplexMesh<dim> &mesh,
                                          const std::vector<double> &level_set,
                                          double ramp_cell_size, double time) const {
  std::vector<Field> result{{"density", 1, {}}, {"viscosity", 1, {}}};
  for (std::size_t node = 0; node < level_set.size(); ++node) {
    // The solver never uses values at nodes, so one that is singular there is no error.
    const double mix = share(level_set[node], ramp_cell_size);
    for (int f = 0; const auto property : {&Fluid::density, &Fluid::viscosity}) {
      const auto part = [&](double weight, const Fluid &fluid) {
        return weight > 0 ? weight * (fluid.*property)(mesh.points[node], time) : 0;
      };
      result[f++].values.push_back(part(1 - mix, fluids[0]) + part(mix, fluids[1]));
    }
  }
  return result;
}

template class Materials<2>;
template class Materials<3>;

} // namespace fluctus
