#pragma once

#include <atomic>
#include <cstdint>

namespace coterie {

// The bytes of all arrays that this process has had to copy to its heap, since it could not map
// them, as on a machine with larger pages than the index was laid out for.
inline std::atomic<uint64_t> copied_array_bytes = 0;

}  // namespace coterie
