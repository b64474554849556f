#pragma once

#include <map>
#include <string>
#include <vector>

namespace fluctus {

/// Things of one kind that a case can choose by name. Each registers itself in its own file:
///
///     const bool registered = Registry<Kind>::add("name", "What it is.", thing);
template <typename Thing> class Registry {
public:
  struct Item {
    std::string description;
    Thing thing;
  };

  static bool add(const char *name, const char *description, Thing thing) noexcept {
    return items().emplace(name, Item{description, std::move(thing)}).second;
  }

  static const Item &get(const std::string &name) { return items().at(name); }

  static std::vector<std::string> names() {
    std::vector<std::string> result;
    for (const auto &item : items())
      result.push_back(item.first);
    return result;
  }

  /// "name: What it is." for each, as the meaning of the parameter that chooses.
  static std::string describe() {
    std::string text;
    for (const auto &[name, item] : items())
      text += " " + name + ": " + item.description;
    return text;
  }

private:
  static std::map<std::string, Item> &items() {
    static std::map<std::string, Item> registered;
    return registered;
  }
};

} // namespace fluctus
