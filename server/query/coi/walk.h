#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"

#include "common/base/stop_check.h"
#include "common/index/coi.h"
#include "server/query/coi/relation.h"
#include "server/query/coi/seeker.h"
#include "server/query/visibility/visibility.h"

namespace coterie {

struct WalkOptions {
  uint32_t max_hops = 10;
  uint32_t max_labels = 6;
  bool by_class = true;
  // A few labels rarely name a distant target, and the published walk then wanders. With this,
  // where labels do not decide, it goes towards the profiles that have most of what is wanted.
  // With nothing wanted, it goes to the neighbor in any COI whose items a Forecast scores highest.
  bool looks_past_labels = true;
  const Visibility* people = &kShowAll;  // Whom it may visit.
  const Visibility* items = &kShowAll;   // What it may discover, and label relations with.
};

struct Hop {
  Vertex user = 0;
  Relation relation;                 // From the user before.
  std::optional<Relation> crossing;  // From the COI before, if that was another.
  uint32_t labels_checked = 0;
  InterestSet discoveries;
};

// The search of the paper's section 3, on the finest COIs. It hops to the neighbor within the COI
// whose labels best match what is wanted. When none matches, the COI is used up, and it crosses to
// the neighboring COI whose labels do.
//
// `user` is the seeker, if they are in the index. Anyone else starts among the users most like
// them.
absl::StatusOr<std::vector<Hop>> Walk(const CoiIndex& index, std::optional<Vertex> user,
                                      ProfileView profile, const InterestSet& targets,
                                      const WalkOptions& options, Workspace& workspace,
                                      const StopCheck& stop = NeverStop);

}  // namespace coterie
