#pragma once

#include <array>
#include <functional>
#include <limits>
#include <string>
#include <vector>

namespace fluctus {

/// A place or a direction. In two dimensions, z is zero.
using Point = std::array<double, 3>;

/// The subsection of a case that belongs to one extension, as its constructor gets it.
///
/// Asking for a key also declares it, for the spelling check and for parameters.prm. So ask for
/// every key each time, and make the defaults valid. A bad value ends the program with a message.
/// Do not keep the reference.
class Parameters {
public:
  /// A user's expression of x, y, z and t.
  using Formula = std::function<double(const Point &position, double time)>;

  [[nodiscard]] virtual int dimension() const = 0;

  [[nodiscard]] virtual double
  real(const std::string &key, double default_value, const std::string &meaning,
       double lowest = -std::numeric_limits<double>::infinity(),
       double highest = std::numeric_limits<double>::infinity()) const = 0;

  /// A number above zero.
  [[nodiscard]] virtual double positive(const std::string &key, double default_value,
                                        const std::string &meaning) const = 0;

  [[nodiscard]] virtual int integer(const std::string &key, int default_value,
                                    const std::string &meaning,
                                    int lowest = std::numeric_limits<int>::min(),
                                    int highest = std::numeric_limits<int>::max()) const = 0;

  [[nodiscard]] virtual bool boolean(const std::string &key, bool default_value,
                                     const std::string &meaning) const = 0;

  /// One of the options, whatever letter case the user has given it in.
  [[nodiscard]] virtual std::string choice(const std::string &key, const std::string &default_value,
                                           const std::string &meaning,
                                           const std::vector<std::string> &options) const = 0;

  [[nodiscard]] virtual std::string text(const std::string &key, const std::string &default_value,
                                         const std::string &meaning) const = 0;

  /// A number for each dimension.
  [[nodiscard]] virtual Point point(const std::string &key, const Point &default_value,
                                    const std::string &meaning) const = 0;

  [[nodiscard]] virtual Formula formula(const std::string &key, const std::string &default_value,
                                        const std::string &meaning) const = 0;

  /// Refuses the value of a key that has been asked for: "FILE:LINE: KEY: cause. Remedy."
  [[noreturn]] virtual void reject(const std::string &key, const std::string &cause,
                                   const std::string &remedy) const = 0;

protected:
  ~Parameters() = default;
};

} // namespace fluctus
