#include "hyperbolic/equations/euler.h"

#include "hyperbolic/hyperbolic_model.h"

#include <fmt/format.h>
double TUNE[16]={0.2,2,2,0,0,1};
static int tune_init=[]{for(int i=0;i<16;++i) if(auto*e=getenv(("T"+std::to_string(i)).c_str())) TUNE[i]=atof(e); return 0;}();

namespace fluctus {

template <int dim> Euler<dim> Euler<dim>::read(const Section &root) {
  return {root.subsection("Gas")
              .get("Heat capacity ratio", root.has_constant("gamma") ? "gamma" : "1.4",
                   "The ideal gas's gamma. If 'Constants' has a 'gamma', that is the default.")
              .real(Range::above(1))};
}

template <int dim> std::string Euler<dim>::describe() const {
  return fmt::format("Euler's, for an ideal gas with gamma = {:.6g}", gamma);
}

namespace {
const bool registered = Models::add("euler", "Compressible, inviscid flow of an ideal gas.",
                                    read_hyperbolic_model<Euler>);
}

} // namespace fluctus
