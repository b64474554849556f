// How much there is of a field, where its centre lies, and its peak.

#include <fluctus/diagnostic.h>
#include <fluctus/plugin.h>

namespace {

using fluctus::Column;

class Centroid {
public:
  static constexpr std::array columns{Column{"excess"}, Column{"centroid_x"}, Column{"centroid_y"},
                                      Column{"peak", Column::Kind::maximum}};
  using Row = std::array<double, columns.size()>;

  explicit Centroid(const fluctus::Parameters &parameters)
      : field(parameters.text("Field", "density", "Whose centroid is followed.")),
        background(parameters.real("Background", 0, "Only what the field has above this counts.")) {
  }

  Row at(const fluctus::Sample &sample) const {
    const double excess = sample.value(field) - background;
    const fluctus::Point x = sample.position();
    return {excess, excess * x[0], excess * x[1], excess};
  }

  /// The row now holds the integrals and the maximum over all ranks.
  void finish(Row &row) const {
    row[1] /= row[0];
    row[2] /= row[0];
  }

private:
  std::string field;
  double background;
};

} // namespace

FLUCTUS_PLUGIN(plugin) {
  fluctus::add_diagnostic<Centroid>(plugin, "centroid", "The amount and centre of a field.");
}
