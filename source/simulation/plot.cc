#include "simulation/plot.h"

#include "base/files.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace fluctus {
namespace {

constexpr double left = 84, right = 420, top = 28, bottom = 200;

/// Maps values to pixels, and knows round values for its ticks.
struct Axis {
  Axis(const std::vector<double> &values, double first_pixel, double last_pixel)
      : first_pixel(first_pixel), last_pixel(last_pixel) {
    const auto [smallest, largest] = std::ranges::minmax(values);
    // What varies by less than its labels could show is drawn as the constant that it is.
    const bool constant = largest - smallest <= 1e-6 * std::abs(largest);
    const double padding = largest == 0 ? 1 : 0.01 * std::abs(largest);
    low = constant ? smallest - padding : smallest;
    high = constant ? largest + padding : largest;
  }

  [[nodiscard]] double pixel(double value) const {
    return std::lerp(first_pixel, last_pixel, (value - low) / (high - low));
  }

  [[nodiscard]] std::vector<double> ticks() const {
    double step = std::pow(10., std::floor(std::log10((high - low) / 5)));
    for (const double factor : {2., 2.5, 2.})
      step *= (high - low) / step > 5 ? factor : 1;
    std::vector<double> values;
    const double first = std::ceil(low / step);
    for (int i = 0; (first + i) * step <= high + 1e-9 * step && i < 10; ++i)
      values.push_back((first + i) * step + 0.);
    return values;
  }

  double first_pixel, last_pixel, low, high;
};

/// The line's points: the extremes within each pixel's width, so that no spike is lost.
std::string line(const Series &x, const Series &y, const Axis &across, const Axis &up) {
  std::string points;
  for (std::size_t begin = 0, end = 0; begin < x.values.size(); begin = end) {
    std::size_t lowest = begin, highest = begin;
    for (end = begin + 1;
         end < x.values.size() && across.pixel(x.values[end]) < across.pixel(x.values[begin]) + 1;
         ++end) {
      lowest = y.values[end] < y.values[lowest] ? end : lowest;
      highest = y.values[end] > y.values[highest] ? end : highest;
    }
    for (const std::size_t i : {std::min(lowest, highest), std::max(lowest, highest)})
      points += fmt::format("{:.1f},{:.1f} ", across.pixel(x.values[i]), up.pixel(y.values[i]));
  }
  return points;
}

} // namespace

std::string plot(const Series &x, const Series &y) {
  const Axis across(x.values, left, right), up(y.values, bottom, top);
  std::string svg = fmt::format(
      R"(<svg class="plot" viewBox="0 0 440 240" role="img" aria-label="{0} against {1}">)"
      R"(<text class="name" x="{2}" y="16">{0}</text>)"
      R"(<text x="{3}" y="235" text-anchor="middle">{1}</text>)",
      escape_markup(y.name), escape_markup(x.name), left, (left + right) / 2);
  for (const double value : across.ticks())
    svg += fmt::format(R"(<path d="M{0:.1f} {1}V{2}"/>)"
                       R"(<text x="{0:.1f}" y="{3}" text-anchor="middle">{4:.6g}</text>)",
                       across.pixel(value), top, bottom, bottom + 16, value);
  for (const double value : up.ticks())
    svg += fmt::format(R"(<path d="M{1} {0:.1f}H{2}"/>)"
                       R"(<text x="{3}" y="{0:.1f}" dy="4" text-anchor="end">{4:.8g}</text>)",
                       up.pixel(value), left, right, left - 6, value);
  return svg + fmt::format("<polyline points=\"{}\"/></svg>\n", line(x, y, across, up));
}

} // namespace fluctus
