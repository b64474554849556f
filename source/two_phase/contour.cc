#include "two_phase/contour.h"

#include "two_phase/cut_simplex.h"

namespace fluctus {
namespace {

/// Calls `visit(piece)` for the pieces of fluid 1.
template <std::size_t n, typename Visit>
void for_each_negative_piece(const std::array<double, n> &values, const Visit &visit) {
  if (std::ranges::min(values) < 0)
    Piece<n>::whole({values}).split([&](const Piece<n> &piece) {
      if (piece.is_negative())
        visit(piece);
    });
}

} // namespace

template <int dim>
Contour<dim>::Contour(const LinearElements<dim> &elements, const std::vector<double> &level_set) {
  const SimplexMesh<dim> &mesh = elements.mesh;
  shares.assign(mesh.n_nodes(), {});
  std::array<double, 4> totals{};
  for (std::uint32_t s = 0; s < mesh.simplices.size(); ++s) {
    const auto values = elements.at(s, level_set);
    const auto &nodes = mesh.simplices[s];
    const double whole = elements.geometry[s].volume;
    if (!is_cut(values)) {
      for (int i = 0; i <= dim && values[0] < 0; ++i)
        shares[nodes[i]].volume += whole / (dim + 1);
      continue;
    }
    cut.push_back(s);
    const double slope = norm(elements.gradient(s, values));
    for_each_negative_piece(values, [&](const Piece<dim + 1> &piece) {
      const auto centre = piece.centre();
      for (int i = 0; i <= dim; ++i)
        shares[nodes[i]].volume += whole * piece.fraction * centre[i];
      if (piece.apex() >= 0) {
        const double face = piece.face_per_slope(whole);
        const auto face_centre = piece.face_centre();
        for (int i = 0; i <= dim; ++i) {
          shares[nodes[i]].sensitivity += face * face_centre[i];
          shares[nodes[i]].area += slope * face * face_centre[i];
        }
        totals[3] += slope * face * std::pow(std::log2(slope), 4);
      }
    });
  }

  double lost = 0; // Kahan's summation
  for (const Share &share : shares) {
    const double term = share.volume - lost, sum = totals[0] + term;
    lost = (sum - totals[0]) - term;
    totals = {sum, totals[1] + share.area, totals[2] + share.sensitivity, totals[3]};
  }
  parallel::reduce(totals, parallel::Reduction::sum);
  volume = totals[0];
  area = totals[1];
  sensitivity = totals[2];
  distortion = area > 0 ? std::pow(totals[3] / area, 0.25) : 0;
  static_assert(sizeof(Share) == 3 * sizeof(double));
  mesh.exchange.combine({reinterpret_cast<double *>(shares.data()), 3 * shares.size()}, 3,
                        parallel::Reduction::sum);
}

template <int dim>
std::vector<double> swept_volumes(const LinearElements<dim> &elements, const Contour<dim> &contour,
                                  const std::vector<double> &level_set,
                                  const VectorField<dim> &velocity) {
  const SimplexMesh<dim> &mesh = elements.mesh;
  std::vector<double> rates(mesh.n_nodes());
  for (const std::uint32_t s : contour.cut) {
    const auto values = elements.at(s, level_set);
    const Coordinates<dim> gradient = elements.gradient(s, values);
    const auto velocities = elements.at(s, velocity);
    for_each_negative_piece(values, [&](const Piece<dim + 1> &piece) {
      const int apex = piece.apex();
      if (apex < 0)
        return;
      // The exact integral of a product of two linear functions over the face.
      Vec<double, dim + 1> products{}, shapes{};
      double speeds = 0;
      for (int k = 0; k <= dim; ++k)
        if (k != apex) {
          const double speed = dot(interpolate(velocities, piece.corners[k]), gradient);
          products += speed * piece.corners[k];
          shapes += piece.corners[k];
          speeds += speed;
        }
      const double weight = piece.face_per_slope(elements.geometry[s].volume) / (dim * (dim + 1));
      for (int i = 0; i <= dim; ++i)
        rates[mesh.simplices[s][i]] += weight * (products[i] + speeds * shapes[i]);
    });
  }
  mesh.exchange.sum(rates);
  return rates;
}

template <int dim>
double boundary_inflow(const SimplexMesh<dim> &mesh, const std::vector<double> &level_set,
                       const VectorField<dim> &velocity) {
  double inflow = 0;
  for (const auto &face : mesh.faces)
    for_each_negative_piece(mesh.values_at(face.nodes, level_set), [&](const Piece<dim> &piece) {
      inflow -= face.area * piece.fraction *
                dot(interpolate(mesh.values_at(face.nodes, velocity), piece.centre()), face.normal);
    });
  return parallel::sum(inflow);
}

template <int dim>
double volume_above(const LinearElements<dim> &elements, const std::vector<double> &level_set,
                    double height) {
  double volume = 0;
  for (std::size_t s = 0; s < elements.geometry.size(); ++s)
    for_each_negative_piece(elements.at(s, level_set), [&](const Piece<dim + 1> &piece) {
      std::array<double, dim + 1> depths{};
      for (int i = 0; i <= dim; ++i)
        depths[i] = height - interpolate(elements.at(s, elements.mesh.points), piece.corners[i])[1];
      for_each_negative_piece(depths, [&](const Piece<dim + 1> &part) {
        volume += elements.geometry[s].volume * piece.fraction * part.fraction;
      });
    });
  return parallel::sum(volume);
}

template <int dim>
ErrorNorms misplaced_fluid(const LinearElements<dim> &elements,
                           const std::vector<double> &level_set, const Expression &exact,
                           double time) {
  ErrorIntegral integral;
  for (std::size_t s = 0; s < elements.geometry.size(); ++s) {
    const auto points = elements.at(s, elements.mesh.points);
    // The exact function is taken as linear on each piece.
    Piece<dim + 1>::whole({elements.at(s, level_set)}).split([&](const Piece<dim + 1> &piece) {
      Vec<double, dim + 1> values{};
      for (int i = 0; i <= dim; ++i)
        values[i] = exact(interpolate(points, piece.corners[i]), time);
      Piece<dim + 1>::whole(values).split([&](const Piece<dim + 1> &part) {
        integral.add(part.is_negative() != piece.is_negative() ? 1 : 0,
                     elements.geometry[s].volume * piece.fraction * part.fraction);
      });
    });
  }
  return integral.norms();
}

#define FLUCTUS_INSTANTIATE(dim)                                                                   \
  template struct Contour<dim>;                                                                    \
  template ErrorNorms misplaced_fluid(const LinearElements<dim> &, const std::vector<double> &,    \
                                      const Expression &, double);                                 \
  template std::vector<double> swept_volumes(const LinearElements<dim> &, const Contour<dim> &,    \
                                             const std::vector<double> &,                          \
                                             const VectorField<dim> &);                            \
  template double boundary_inflow(const SimplexMesh<dim> &, const std::vector<double> &,           \
                                  const VectorField<dim> &);                                       \
  template double volume_above(const LinearElements<dim> &, const std::vector<double> &, double);
FLUCTUS_INSTANTIATE(2)
FLUCTUS_INSTANTIATE(3)

} // namespace fluctus
