#pragma once

#include <cstddef>

namespace coterie {

// What Coterie adds to the published MergeOptions. All are unmeasured choices.
struct CoCitedSettings {
  // The followers that two must share to be merged, as a share of those of the one that has fewer.
  static constexpr double kMinSharedFollowers = 0.1;
  // Of a follower's links, only so many on each side of the vertex count, which keeps the work
  // linear.
  static constexpr ptrdiff_t kWindow = 500;
  static constexpr size_t kMaxLocalCore = 100;  // Members.
  // A partner after the first must be cited by this share of the followers so far.
  static constexpr double kMinShareKept = 2.0 / 3;
  static constexpr int kMaxPartners = 5;  // That are tried in turn for a local core.
  static constexpr size_t kTopTags = 15;  // That describe a community.
};

}  // namespace coterie
