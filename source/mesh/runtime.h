#pragma once

#include <memory>

namespace fluctus {

/// Starts MPI, p4est and the other libraries under deal.II, and shuts them down.
class Runtime {
public:
  Runtime();
  Runtime(const Runtime &) = delete;
  Runtime &operator=(const Runtime &) = delete;
  ~Runtime();

private:
  struct Libraries;
  std::unique_ptr<Libraries> libraries;
};

} // namespace fluctus
