#pragma once

#include <algorithm>
#include <span>

#include "common/index/catalog.h"

namespace coterie {

// In a large index nearly every row that a query reads is a cache miss. These start the reads
// early, so that they overlap. They are inlined, or GCC drops the calls as having no effect.

// Up to the first 512 bytes of `values`; the processor foresees the rest.
template <typename T>
[[gnu::always_inline]] inline void Prefetch(std::span<const T> values) {
  constexpr size_t kLineBytes = 64;
  constexpr size_t kMaxBytes = 512;
  const std::span<const std::byte> bytes = std::as_bytes(values);
  const size_t count = std::min(bytes.size(), kMaxBytes);
  for (size_t i = 0; i < count; i += kLineBytes) __builtin_prefetch(&bytes[i]);
  if (count > 0) __builtin_prefetch(&bytes[count - 1]);
}

// What WriteEntity reads.
[[gnu::always_inline]] inline void PrefetchEntity(const Catalog& catalog, uint32_t entity) {
  __builtin_prefetch(catalog.ids[entity].data());
  __builtin_prefetch(catalog.names[entity].data());
}

}  // namespace coterie
