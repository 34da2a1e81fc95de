#pragma once

#include <cstdint>

#include "absl/status/status.h"

#include "offline/pipeline/build_options.h"

namespace coterie {

// A `limit` of 0 is the least of the machine's memory, its control group's limit, and the process's
// own limit on address space. Mapped files do not count against it.

// Puts large arrays in the scratch folder, as far as the limit asks for. If `options` name none, it
// takes the index's folder or else the system's, and does without if it can write to neither.
absl::Status StartSpilling(const BuildOptions& options);

// The bytes that the process may still take.
uint64_t MemoryLeft(uint64_t limit);

// Fails with RESOURCE_EXHAUSTED if what cannot be spilled has passed `limit`.
absl::Status CheckMemory(uint64_t limit);

}  // namespace coterie
