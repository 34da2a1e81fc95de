#pragma once

#include <cstdint>

#include "absl/status/status.h"

namespace coterie {

// A `limit` of 0 is the least of the machine's memory, its control group's limit, and the process's
// own limit on address space.

// The bytes that the process may still take.
uint64_t MemoryLeft(uint64_t limit);

// Fails with RESOURCE_EXHAUSTED if the process would pass `limit` by taking `more` bytes.
absl::Status CheckMemory(uint64_t more, uint64_t limit);

}  // namespace coterie
