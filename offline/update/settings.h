#pragma once

#include <cstddef>
#include <cstdint>

namespace coterie {

// The numbers that shape an incremental update. No data set is on record for any of them, though
// their results are compared with fresh builds of Last.fm and DBLP.
struct UpdateSettings {
  // How far from any module a new vertex may be and still join one. Without a bound, a long chain
  // would take quadratic time.
  static constexpr int kMaxSteps = 16;
  // Over the changed vertices. The third moves next to nothing.
  static constexpr int kSweeps = 3;
  // A module is divided anew once it has so many new vertices, who may be a group of their own.
  static constexpr uint32_t kNewcomersToDivide = 5;
  // A vertex tries only those that it is linked to most.
  static constexpr size_t kCandidateModules = 4;
  // A new vertex's vector is smoothed so often, and keeps a part of its own each time, or two that
  // have only each other would swap for ever.
  static constexpr int kSmoothingRounds = 4;
  static constexpr float kOwnPart = 0.5;
};

}  // namespace coterie
