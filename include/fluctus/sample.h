#pragma once

#include <fluctus/parameters.h>

#include <string_view>

namespace fluctus {

/// The solution at one place.
class Sample {
public:
  [[nodiscard]] virtual Point position() const = 0;
  [[nodiscard]] virtual double time() const = 0;

  /// A field by its name in the frames; a vector's components are "velocity_x" and so on, and z is
  /// zero in two dimensions. A name that the model lacks ends the program with a message.
  [[nodiscard]] virtual double value(std::string_view field) const = 0;

protected:
  ~Sample() = default;
};

} // namespace fluctus
