#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

namespace coterie {

// Starts to read `values` from memory, so that the cache misses of several reads overlap. Only the
// first bytes are asked for, as the processor foresees the rest. Inlined, or GCC drops the call as
// having no effect.
template <typename T>
[[gnu::always_inline]] inline void Prefetch(std::span<const T> values, size_t max_bytes = 512) {
  constexpr size_t kLineBytes = 64;
  const std::span<const std::byte> bytes = std::as_bytes(values);
  const size_t count = std::min(bytes.size(), max_bytes);
  for (size_t i = 0; i < count; i += kLineBytes) __builtin_prefetch(&bytes[i]);
  if (count > 0) __builtin_prefetch(&bytes[count - 1]);
}

}  // namespace coterie
