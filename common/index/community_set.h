#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "common/graph/graph.h"
#include "common/graph/sparse_matrix.h"
#include "common/index/community_names.h"

namespace coterie {

// Communities of one sort that may overlap, and whose members come in several parts.
struct CommunityFamily {
  struct Part {
    std::string_view name;
    Kind kind{};
  };

  std::string name;  // Starts its communities' ids, and its tables' names.
  std::vector<Part> parts;
};

// Its parts are numbered as the kinds are.
inline CommunityFamily OverlapFamily() {
  return {"overlap", {{"item", Kind::kItems}, {"user", Kind::kUsers}, {"tag", Kind::kTags}}};
}

inline constexpr size_t kCorePart = 0;
inline constexpr size_t kFollowerPart = 1;

inline CommunityFamily CoCitedFamily(Kind graph, bool perfect) {
  return {std::string(perfect ? "perfect-" : "cocited-").append(KindName(graph)),
          {{"core", graph}, {"follower", graph}}};
}

inline std::vector<CommunityFamily> AllFamilies() {
  std::vector<CommunityFamily> families = {OverlapFamily()};
  for (const Kind graph : kGraphKinds) {
    families.push_back(CoCitedFamily(graph, /*perfect=*/false));
    families.push_back(CoCitedFamily(graph, /*perfect=*/true));
  }
  return families;
}

// A family's communities, the most popular first.
struct CommunitySet {
  // For each part, from each community to its members in ascending order. A weight is the member's
  // taggings or links within the community.
  std::vector<Graph> members;

  // The taggings of an overlapping community, or those who cite all of a co-cited one's core.
  std::vector<uint32_t> support;

  // The share of the possible taggings or links that are there.
  std::vector<float> density;

  // From each co-cited community to its core's main tags, the most used first.
  Graph tags;

  uint32_t size() const { return static_cast<uint32_t>(support.size()); }
};

// A CommunitySet as queries read it. Immutable.
struct CommunityTables {
  struct Part {
    SparseMatrix<CommunityId, EntityId> members;      // The strongest first.
    SparseMatrix<EntityId, CommunityId> memberships;  // In ascending order.
  };

  CommunityFamily family;
  CommunityNames names;
  std::vector<Part> parts;
  Array<uint32_t> support;
  Array<float> density;
  SparseMatrix<CommunityId, TagId> tags;

  uint32_t size() const { return static_cast<uint32_t>(support.size()); }
};

// How much each community of a co-cited family tells. Immutable.
struct CoCitedRanking {
  Array<float> lift;       // By community.
  Array<uint32_t> places;  // By community, its place in `order`.
  Array<uint32_t> order;   // The communities, the most informative first.
};

}  // namespace coterie
