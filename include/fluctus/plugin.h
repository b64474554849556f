#pragma once

#include "plugins/extension.h"
#include "plugins/stamp.h"

/// Starts the one function in which a plugin offers its extensions:
///
///     FLUCTUS_PLUGIN(plugin) { fluctus::add_metric<MyMetric>(plugin, "name", "What it is."); }
///
/// See equation.h, scheme.h, metric.h and diagnostic.h. A name has lower-case letters, digits and
/// underscores. The headers that these include from outside this folder change without notice.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define FLUCTUS_PLUGIN(plugin)                                                                     \
  extern "C" [[gnu::visibility("default")]] const fluctus::plugins::Stamp fluctus_plugin_stamp =   \
      fluctus::plugins::make_stamp();                                                              \
  extern "C" [[gnu::visibility("default")]] void fluctus_plugin_offers(fluctus::Plugin &plugin)
// NOLINTEND(bugprone-macro-parentheses)
