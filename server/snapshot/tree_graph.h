#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/graph/graph.h"
#include "common/index/community_tree.h"

namespace coterie {

// An undirected graph, laid out for local work along its community tree. Vertices go by their
// positions, so neighbors lie near each other in memory. Immutable.
class TreeGraph {
 public:
  struct Link {
    Position target = 0;
    float share = 0;   // Of the source's total weight: the chance that a walker takes this link.
    Node meeting = 0;  // The lowest node that holds both ends.
  };

  TreeGraph(const Graph& undirected, const CommunityTree& tree);

  std::span<const Link> operator[](Position position) const {
    return {links_.data() + offsets_[position], links_.data() + offsets_[position + 1]};
  }
  uint32_t size() const { return static_cast<uint32_t>(offsets_.size() - 1); }

 private:
  std::vector<uint64_t> offsets_ = {0};
  std::vector<Link> links_;
};

}  // namespace coterie
