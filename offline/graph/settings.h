#pragma once

#include <cstdint>

namespace coterie {

// The numbers that shape a graph that is derived from the interests. The count of nearest vectors
// was compared by the maps that it gave. The rest are unmeasured choices.
struct DerivedGraphSettings {
  // Without shrinkage, the rare items of any one user would match each other perfectly.
  static constexpr double kShrinkage = 5;
  static constexpr uint32_t kNearestVectors = 15;  // Twice as many made no better map.
  static constexpr int kVectorSearchRounds = 3;    // Each reaches a step further from the hints.
};

}  // namespace coterie
