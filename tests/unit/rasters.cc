#include "base/errors.h"
#include "simulation/data/sampled_raster.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <random>

namespace fluctus::data {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

/// Three cells by two, of size one, from the origin.
Raster small(const std::string &rows, ValuesAt values_at = ValuesAt::cells) {
  return read_esri_raster(
      "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\nNODATA_value -3.4028235e38\n" + rows,
      "f", values_at);
}

auto refuses(const std::string &message) { return ThrowsMessage<InputError>(HasSubstr(message)); }

TEST(Raster, ReproducesABilinearFunctionAndHoldsItOverTheOuterHalfCell) {
  std::mt19937 random(1); // NOLINT(bugprone-random-generator-seed)
  std::uniform_real_distribution<double> uniform(0, 1);
  const auto exact = [](double x, double y) { return 1 + 2 * x - 3 * y + x * y; };
  for (int trial = 0; trial < 300; ++trial) {
    const int n_x = 1 + trial % 7, n_y = 1 + trial % 5, per_line = 1 + trial % 11;
    const bool at_nodes = trial % 3 == 0, by_centre = trial % 2 == 0, is_square = trial % 4 < 2;
    const double dx = 0.1 + uniform(random), dy = is_square ? dx : 0.1 + uniform(random);
    const double x0 = uniform(random), y0 = -uniform(random), reach = at_nodes ? 0 : 0.5;
    const double shift = by_centre ? 0 : reach;
    std::string text = fmt::format(
        "NROWS {}\nnCols\t{}\nxll{} {}\nYLL{} {}\n{}\n", n_y, n_x, by_centre ? "center" : "corner",
        x0 - shift * dx, by_centre ? "CENTER" : "CORNER", y0 - shift * dy,
        is_square ? fmt::format("CellSize {}", dx) : fmt::format("dx {}\ndy {}", dx, dy));
    for (int k = 0; k < n_x * n_y; ++k) {
      const int column = k % n_x, row = n_y - 1 - k / n_x;
      text += fmt::format("{}{}", exact(x0 + column * dx, y0 + row * dy),
                          (k + 1) % per_line == 0 ? "\n" : " ");
    }
    SCOPED_TRACE(text);
    ASSERT_TRUE(is_esri_raster(text));
    const Raster raster = read_esri_raster(text, "f", at_nodes ? ValuesAt::nodes : ValuesAt::cells);
    for (int sample = 0; sample < 20; ++sample) {
      const double i = std::lerp(-reach, n_x - 1 + reach, uniform(random));
      const double j = std::lerp(-reach, n_y - 1 + reach, uniform(random));
      raster.check_covers({x0 + i * dx, y0 + j * dy});
      ASSERT_NEAR(
          raster.at({x0 + i * dx, y0 + j * dy}),
          exact(x0 + std::clamp(i, 0., n_x - 1.) * dx, y0 + std::clamp(j, 0., n_y - 1.) * dy),
          1e-12);
    }
    EXPECT_THAT([&] { raster.check_covers({x0 - (reach + 0.01) * dx, y0}); },
                refuses("is outside"));
  }
}

TEST(Raster, ReachesTheEdgeOfAHole) {
  const Raster raster = small("1 2\n-3.4028234663852886e+38 3 4 nan");
  EXPECT_EQ(raster.at({2, 1}), 3);
  EXPECT_THAT([&] { std::ignore = raster.at({2.1, 1.5}); },
              refuses("f:8: row 1, column 3: there is no data for the point x = 2.1, y = 1.5"));
}

TEST(Raster, FindsAHoleBetweenThePointsThatWereAsked) {
  Frame frame;
  frame.corners = {0, 1, 2};
  const auto check = [&](const std::vector<Coordinates<3>> &corners, std::size_t n_asked) {
    SampledRaster sampled(small("1 2 3\n4 nan 6"));
    frame.points = corners;
    for (std::size_t i = 0; i < n_asked; ++i)
      sampled.at({corners[i][0], corners[i][1]});
    sampled.check_holes(frame);
  };
  const std::vector<Coordinates<3>> over{{0, 0, 0}, {3, 0, 0}, {0, 2, 0}};
  EXPECT_THAT([&] { check(over, 3); }, refuses("f:8: row 2, column 2"));
  EXPECT_NO_THROW(check(over, 2));
  EXPECT_NO_THROW(check({{0, 0, 0}, {3, 2, 0}, {0, 2, 0}}, 3));
}

TEST(Raster, NamesTheLineAndTheCause) {
  for (const auto &item : std::vector<std::pair<std::string, std::string>>{
           {"1 2 3\n4 5", "f:8: the row has 2 values, but 'ncols' is 3"},
           {"1 2 3", "f:7: the file ends after 3 values, but its header promises 3 by 2"},
           {"1 2 3\n4 5 6\n7", "f:9: the file ends after 7 values"},
           {"1 2 3\n4 x 6", "f:8: 'x' is not a number"},
           {"dx 2\n1 2 3 4 5 6", "both 'cellsize' and 'dx'"},
           {"ncols 3\n", "f:7: 'ncols' comes twice"},
           {"celsize 1\n", "f:7: unknown keyword 'celsize'. Did you mean 'cellsize'?"}})
    EXPECT_THAT([&] { small(item.first); }, refuses(item.second));
  for (const auto &item : std::vector<std::pair<std::string, std::string>>{
           {"ncols 100000\nnrows 10000\n1", "over the limit of 25 million"},
           {"ncols 2.5\nnrows 1", "f:1: 'ncols' is 2.5"},
           {"ncols 1\nnrows 1\ncellsize 0", "f:3: 'cellsize' is 0"},
           {"ncols 1\nnrows 1\n5", "the header has no 'xllcorner'"}})
    EXPECT_THAT([&] { read_esri_raster(item.first, "f", ValuesAt::cells); }, refuses(item.second));
}

} // namespace
} // namespace fluctus::data
