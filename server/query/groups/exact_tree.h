#pragma once

#include <optional>

#include "server/query/groups/team_graph.h"

namespace coterie {

struct ExactSearch {
  bool is_complete =
      false;  // If so, no group in the graph is better than `tree`, or than `to_beat`.
  std::optional<GroupTree> tree;
};

// The best group that has `query.required`, which are its vertices here, and all of the graph's
// tags unless its size is limited.
//
// This is Dreyfus and Wagner's recurrence over subsets of those terminals, with the number of edges
// as a further index. It adds one edge at a time, until no larger group could score over `to_beat`.
// It does not start if that would take over about `max_steps`.
ExactSearch FindExactTree(const TeamGraph& graph, const GroupQuery& query, GroupQuality to_beat,
                          uint64_t max_steps);

}  // namespace coterie
