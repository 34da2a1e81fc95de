#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/graph/graph.h"
#include "common/graph/sparse_matrix.h"
#include "common/index/community_names.h"
#include "common/index/community_pages.h"

namespace coterie {

// As in the API, less one.
enum class CommunityKind : uint8_t { kItems, kUsers, kCoi, kTheme, kCoCited };

// Communities of one kind that are numbered together. Their members may come in several parts.
struct CommunityFamily {
  struct Part {
    std::string_view name;
    Kind kind{};
  };

  std::string name;  // Starts its communities' ids, and its tables' names.
  CommunityKind kind{};
  std::vector<Part> parts;
  std::string
      above;  // The family of their parents, and that of their children, if they can have any.
  std::string below;
  bool is_perfect = false;

  // Whether each entity of its kind is in one leaf. Otherwise communities overlap.
  bool is_partition() const { return kind <= CommunityKind::kCoi; }
  Kind member_kind() const { return parts[0].kind; }
  Kind affiliate_kind() const {
    return member_kind() == Kind::kItems ? Kind::kUsers : Kind::kItems;
  }
};

inline CommunityFamily DirectoryFamily(Kind graph) {
  const std::string name(KindName(graph));
  if (graph == Kind::kItems) return {name, CommunityKind::kItems, {{"item", graph}}, name, name};
  return {name, CommunityKind::kUsers, {{"user", graph}}, name, name};
}

inline constexpr uint32_t kMaxCoiLevels = 8;

// `level` is from 0.
inline CommunityFamily CoiFamily(uint32_t level) {
  const auto name = [](uint32_t number) {
    return number > 0 ? "coi-" + std::to_string(number) : "";
  };
  return {
      name(level + 1), CommunityKind::kCoi, {{"user", Kind::kUsers}}, name(level), name(level + 2)};
}

// Its parts are numbered as the kinds are.
inline CommunityFamily OverlapFamily() {
  return {"overlap",
          CommunityKind::kTheme,
          {{"item", Kind::kItems}, {"user", Kind::kUsers}, {"tag", Kind::kTags}}};
}

inline constexpr size_t kCorePart = 0;
inline constexpr size_t kFollowerPart = 1;

inline CommunityFamily CoCitedFamily(Kind graph, bool perfect) {
  return {.name = std::string(perfect ? "perfect-" : "cocited-").append(KindName(graph)),
          .kind = CommunityKind::kCoCited,
          .parts = {{"core", graph}, {"follower", graph}},
          .is_perfect = perfect};
}

// Each comes after the one above it.
inline std::vector<CommunityFamily> AllFamilies() {
  std::vector<CommunityFamily> families = {DirectoryFamily(Kind::kItems),
                                           DirectoryFamily(Kind::kUsers)};
  for (uint32_t level = 0; level < kMaxCoiLevels; ++level) families.push_back(CoiFamily(level));
  families.push_back(OverlapFamily());
  for (const Kind graph : kGraphKinds) {
    families.push_back(CoCitedFamily(graph, /*perfect=*/false));
    families.push_back(CoCitedFamily(graph, /*perfect=*/true));
  }
  return families;
}

// Communities that overlap, the most popular first.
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

// The communities of one family, as queries read them. Immutable.
struct CommunityTables {
  struct Part {
    SparseMatrix<CommunityId, EntityId> members;      // The strongest first.
    SparseMatrix<EntityId, CommunityId> memberships;  // Only leaves, in ascending order.
  };

  CommunityFamily family;
  CommunityNames names;
  std::vector<Part> parts;
  // As CommunitySet has them. A partition has none.
  Array<uint32_t> support;
  Array<float> density;
  SparseMatrix<CommunityId, TagId> tags;

  std::optional<CommunityPages> pages;  // A format before 4 has none.
  uint32_t first_key = 0;               // See StoredCommunity. It is not stored.

  uint32_t size() const { return parts[0].members.size(); }

  // Its members, in all parts.
  uint32_t SizeOf(uint32_t community) const {
    size_t members = 0;
    for (const Part& part : parts) members += part.members[community].size();
    return static_cast<uint32_t>(members);
  }

  // Those of `kind`: its first such part, or else its affiliates, which it needs pages for.
  std::span<const Arc> MembersOf(uint32_t community, Kind kind) const {
    for (size_t part = 0; part < parts.size(); ++part) {
      if (family.parts[part].kind == kind) return parts[part].members[community];
    }
    return pages->affiliates[community];
  }

  // Whether it has no children in this family.
  bool is_leaf(uint32_t community) const {
    return family.below != family.name || pages->by_parent[community].empty();
  }
};

// How much each community of a co-cited family tells. Immutable.
struct CoCitedRanking {
  Array<float> lift;       // By community.
  Array<uint32_t> places;  // By community, its place in `order`.
  Array<uint32_t> order;   // The communities, the most informative first.
};

}  // namespace coterie
