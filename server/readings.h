#pragma once

#include <vector>

#include "prometheus/collectable.h"
#include "prometheus/metric_family.h"

#include "server/snapshot/live_snapshot.h"
#include "server/writes/pending_limits.h"

namespace coterie {

class Follower;

// The metrics that are read at each scrape, and not counted as things happen: those of the index,
// its cache and the process.
class Readings final : public prometheus::Collectable {
 public:
  // `live` must outlive this, and have a version by the first scrape.
  Readings(const LiveSnapshot& live, const Follower* follower, PendingLimits max_pending);

  std::vector<prometheus::MetricFamily> Collect() const override;

 private:
  const LiveSnapshot& live_;
  const Follower* follower_;
  PendingLimits max_pending_;
  double started_;
};

}  // namespace coterie
