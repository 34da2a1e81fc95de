#pragma once

#include <cstdint>

#include "absl/status/status.h"

#include "common/mpi/communicator.h"
#include "offline/pipeline/build_options.h"

namespace coterie {

// This rank's even share of its machine's memory, or of its control group's limit if that is less,
// and at most the process's own limit on address space. Every rank must call it. Mapped files do
// not count against any limit here.
uint64_t DefaultMemoryLimit(Communicator& communicator);

// Puts large arrays in the scratch folder, as far as the limit asks for. If `options` name none, it
// takes the index's folder or else the system's, and does without if it can write to neither.
absl::Status StartSpilling(const BuildOptions& options);

// The bytes that the process may still take.
uint64_t MemoryLeft(uint64_t limit);

// Fails with RESOURCE_EXHAUSTED if what cannot be spilled has passed `limit`.
absl::Status CheckMemory(uint64_t limit);

}  // namespace coterie
