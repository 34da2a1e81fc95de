#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "common/graph/graph.h"
#include "common/mpi/communicator.h"

namespace coterie {

// Closed frequent itemsets, where each vertex's links are one transaction. A set of vertices is
// closed if no other vertex is cited by all who cite the whole set, and frequent if at least
// `min_support` do.

// The sets, by falling support and then by their members, with each row in ascending order.
struct ClosedSets {
  Graph cores;
  Graph followers;

  uint32_t size() const { return cores.size(); }
};

// The sets of all `pieces`, in that order.
ClosedSets InOrder(const std::vector<ClosedSets>& pieces);

// How much there is, or may be.
struct OutputSize {
  uint64_t sets = UINT64_MAX;
  uint64_t members = UINT64_MAX;  // Of cores and followers, over all sets.
};

// Enumerates by prefix-preserving closure extension, as LCM does, so each set is met once and none
// needs to be remembered. The work is divided by each set's rarest member. Thread-safe.
class ClosedSetMiner {
 public:
  // `links` has its arcs sorted, and `targets` is the number of vertices that they may lead to.
  ClosedSetMiner(const Graph& links, uint32_t targets);

  // Nothing as soon as the count passes `limit`.
  std::optional<OutputSize> Count(uint32_t min_support, OutputSize limit = {}) const;

  // The lowest support, from 2 up, at which the sets stay within `limit`.
  uint32_t LowestSupport(OutputSize limit) const;

  // Only the root rank gets the sets.
  ClosedSets Mine(uint32_t min_support, Communicator& communicator = SingleProcess()) const;

 private:
  // Items are the cited vertices, numbered from the most cited.
  std::vector<Vertex> vertices_;
  Graph transactions_;  // From each vertex to its items, in ascending order.
  Graph citers_;        // From each item.
};

}  // namespace coterie
