#include "readers.h"

#include <algorithm>
#include <array>

namespace fluctus::fuzz {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t max_size = 1 << 16;

constexpr std::array numbers{"0",          "1",           "2",   "3",          "-1",
                             "4",          "0.5",         "1,5", "1000000000", "2147483648",
                             "4294967296", "-2147483648", "nan", "1e308",      "-1e308",
                             "1e-320",     "1e15",        "inf"};

constexpr std::array marks{"\n"sv, "\r"sv, " "sv, "\t"sv, ";"sv,  ","sv,        "\""sv,
                           "'"sv,  "#"sv,  "("sv, ")"sv,  "\\"sv, "="sv,        "?"sv,
                           ":"sv,  "/"sv,  "$"sv, "<"sv,  "\0"sv, "\xFF\xFE"sv, "\xC3"sv};

/// The leading bytes of extreme integers and of NaN, infinity and huge floating-point numbers.
constexpr std::array words{"\0\0\0\0"sv,     "\0\0\0\1"sv,         "\0\0\0\2"sv,
                           "\0\0\0\3"sv,     "\x3B\x9A\xCA\0"sv,   "\x7F\xFF\xFF\xFF"sv,
                           "\x80\0\0\0"sv,   "\xFF\xFF\xFF\xFF"sv, "\x7F\xF0\0\0"sv,
                           "\xFF\xF0\0\0"sv, "\x7F\xE0\0\0"sv,     "\x3F\xE0\0\0"sv};

} // namespace

std::string mutated(std::string input, const std::string &other, std::mt19937_64 &random) {
  const auto below = [&](std::size_t end) { return random() % std::max<std::size_t>(end, 1); };
  const auto pick = [&](const auto &items) { return std::string(items[below(items.size())]); };
  // A binary file seldom survives a change of length, so it mostly gets the first three kinds.
  const bool is_binary = input.find('\0') != std::string::npos;
  for (std::size_t left = 1 + below(1 + below(4)); left > 0 && !input.empty(); --left) {
    const std::size_t at = below(input.size()), length = 1 + below(1 + below(60));
    switch (below(is_binary && below(5) > 0 ? 3 : 11)) {
    case 0:
      input[at] = static_cast<char>(input[at] ^ (1 << below(8)));
      break;
    case 1:
      input.replace(at / 4 * 4, 4, pick(words));
      break;
    case 2: {
      const std::string word = pick(words);
      input.replace(at, 4, std::string(word.rbegin(), word.rend()));
      break;
    }
    case 3:
      input.erase(at, below(10) == 0 ? std::string::npos : length);
      break;
    case 4:
      input.replace(at, below(2), pick(marks));
      break;
    case 5:
      input.insert(at, other.substr(below(other.size()), length));
      break;
    case 6: {
      const std::string part = input.substr(at, length);
      for (std::size_t copies = 1 + below(1 + below(300)); copies > 0; --copies)
        input.insert(at, part);
      break;
    }
    case 7: // A whole line goes, or comes twice.
      if (const std::size_t start = input.rfind('\n', at) + 1, end = input.find('\n', start);
          end != std::string::npos && below(2) == 0)
        input.erase(start, end + 1 - start);
      else if (end != std::string::npos)
        input.insert(start, input.substr(start, end + 1 - start));
      break;
    default:
      if (const std::size_t start = input.find_first_of("0123456789", at);
          start != std::string::npos)
        input.replace(start, input.find_first_not_of("0123456789.", start) - start, pick(numbers));
    }
  }
  return input.substr(0, max_size);
}

} // namespace fluctus::fuzz
