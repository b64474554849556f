#include <fluctus/projection.h>
#include <gmock/gmock.h>

namespace fluctus {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

Projection::Mesh square() { return {{0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0}, {9}, {0, 1, 2, 3}, {}}; }
Projection::Mesh halves() { return {square().points, {5, 5}, {0, 1, 2, 0, 2, 3}, {}}; }

TEST(Projection, KeepsALinearFieldAndAveragesCells) {
  const std::vector<double> linear{0, 1, 3, 2};
  const Projection projection(halves(), square());
  EXPECT_THAT(projection.point_field(linear), Pointwise(DoubleNear(1e-12), linear));
  EXPECT_NEAR(projection.cell_field({1, 4}).at(0), 2.5, 1e-14);
}

TEST(Projection, ReportsCoverAndUsesTrueVolumes) {
  const Projection projection({square().points, {5}, {0, 1, 2}, {0.6}}, square());
  EXPECT_NEAR(projection.source_cover(), 1, 1e-14);
  EXPECT_NEAR(projection.target_cover(), 0.5, 1e-14);
  EXPECT_NEAR(projection.cell_field({1}).at(0), 0.6, 1e-14);
}

TEST(Projection, RefusesBadArguments) {
  EXPECT_THROW(Projection({}, square()), std::runtime_error);
  EXPECT_THROW(Projection({square().points, {5}, {0, 1, 4}, {}}, square()), std::runtime_error);
  EXPECT_THROW(std::ignore = Projection(halves(), square()).point_field({1}), std::runtime_error);
}

} // namespace
} // namespace fluctus
