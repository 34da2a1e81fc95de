#pragma once

#include <array>
#include <cstdint>

#include "common/graph/sparse_matrix.h"
#include "common/index/community_history.h"

namespace coterie {

// The numbers of a title's parts, from which it is put together for each request, so that it
// follows renamings, removals and filters.
struct StoredTitle {
  static constexpr uint32_t kByLabels = kNone;

  uint32_t kind = kByLabels;                       // Or the Kind of the members that it names.
  std::array<uint32_t, 2> parts = {kNone, kNone};  // kNone for one that it lacks.
  uint32_t copy = 1;                               // As in Title.
};

// What makes the communities of one family something to build a page on. Immutable.
struct CommunityPages {
  // In the family above; kNone at the top.
  Array<uint32_t> parents;
  // The inverse, and last a row for the top. The largest come first, and the catch-all last.
  Rows<uint32_t> by_parent;
  uint32_t catch_all = kNone;

  StringArray label_names;
  Rows<uint32_t> labels;  // Those of its title first.
  Array<StoredTitle> titles;
  StringArray search_texts;  // Its title and labels, by FoldForSearch.
  // Of items and of users: the strongest few members who carry the labels of its title.
  ByKind<Rows<uint32_t>> exemplars;

  // Each one's share of all likes, or in a family of users, of all users.
  Array<float> shares;
  // The users of a community of items, or the items of one of users, by falling TieStrength. Only a
  // family that is a partition has any.
  SparseMatrix<CommunityId, EntityId> affiliates;

  CommunityHistory history;

  std::span<const uint32_t> top_level() const { return by_parent[by_parent.size() - 1]; }
};

}  // namespace coterie
