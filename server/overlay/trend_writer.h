#pragma once

#include <vector>

#include "server/overlay/overlay.h"

namespace coterie {

// Moves a version's Trend by live likes, if it has one.
class TrendWriter {
 public:
  // `overlay` must outlive this.
  explicit TrendWriter(Overlay& overlay) : overlay_(overlay) {}

  // Takes a change of one user's reaction to one item.
  void Replace(const Reaction& before, const Reaction& now, Sequence sequence);

 private:
  Overlay& overlay_;
  float bar_ = 0;  // No bestseller has fewer likes.
};

}  // namespace coterie
