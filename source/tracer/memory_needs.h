#pragma once

#include "simulation/memory_estimate.h"
#include "tracer/tracer_case.h"

namespace fluctus::tracer {

MemoryEstimate tracer_memory(const TracerCase &setup, const Section &root);

} // namespace fluctus::tracer
