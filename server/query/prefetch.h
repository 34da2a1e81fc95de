#pragma once

#include "common/base/prefetch.h"
#include "common/index/catalog.h"

namespace coterie {

// Starts to fetch what a Presenter reads.
[[gnu::always_inline]] inline void PrefetchEntity(const Catalog& catalog, uint32_t entity) {
  if (entity >= catalog.ids.size()) return;
  __builtin_prefetch(catalog.ids[entity].data());
  __builtin_prefetch(catalog.names[entity].data());
}

}  // namespace coterie
