#pragma once

#include <cstdint>

#include "absl/status/status.h"

namespace coterie {

// The bytes that this process may use when no limit is given: the least of the machine's memory,
// its control group's limit, and its own address-space limit.
uint64_t AvailableMemory();

// Fails with RESOURCE_EXHAUSTED if the process would pass `limit` by taking `more` bytes.
absl::Status CheckMemory(uint64_t more, uint64_t limit);

}  // namespace coterie
