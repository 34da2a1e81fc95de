#include "offline/embedding/alias_table.h"

#include <numeric>

namespace coterie {

AliasTable::AliasTable(std::span<const double> weights) : slots_(weights.size()) {
  const double mean =
      std::accumulate(weights.begin(), weights.end(), 0.0) / static_cast<double>(weights.size());
  std::vector<double> fill(weights.size());
  std::vector<uint32_t> short_slots;
  std::vector<uint32_t> full_slots;
  for (uint32_t i = 0; i < weights.size(); ++i) {
    slots_[i].alias = i;
    fill[i] = weights[i] / mean;
    if (fill[i] < 1) {
      short_slots.push_back(i);
    } else {
      full_slots.push_back(i);
    }
  }
  while (!short_slots.empty() && !full_slots.empty()) {
    const uint32_t taker = short_slots.back();
    const uint32_t giver = full_slots.back();
    slots_[taker] = {static_cast<uint32_t>(fill[taker] * 0x1p32), giver};
    short_slots.pop_back();
    fill[giver] -= 1 - fill[taker];
    if (fill[giver] < 1) {
      full_slots.pop_back();
      short_slots.push_back(giver);
    }
  }
}

}  // namespace coterie
