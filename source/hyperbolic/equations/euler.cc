#include "hyperbolic/equations/euler.h"

#include "hyperbolic/registration.h"

#include <fmt/format.h>

namespace fluctus {

template <int dim> Euler<dim> Euler<dim>::read(const Section &root) {
  return {{},
          root.subsection("Gas")
              .get("Heat capacity ratio", root.has_constant("gamma") ? "gamma" : "1.4",
                   "The ideal gas's gamma. If 'Constants' has a 'gamma', that is the default.")
              .real(Range::above(1))};
}

template <int dim> std::string Euler<dim>::describe() const {
  return fmt::format("Euler's, for an ideal gas with gamma = {:.6g}", gamma);
}

namespace {
const bool registered =
    add_equation<Euler<2>, Euler<3>>("euler", "Compressible, inviscid flow of an ideal gas.");
}

} // namespace fluctus
