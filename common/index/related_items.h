#pragma once

#include "common/graph/sparse_matrix.h"

namespace coterie {

// What the users' interests say about items. Immutable.
struct RelatedItems {
  static constexpr uint32_t kNeighbors = 100;

  // RP3beta's two exponents, as they did best on Gowalla.
  static constexpr double kAlpha = 0.8;
  static constexpr double kBeta = 0.2;

  // Each item's kNeighbors by RP3beta, the most related first: the sum over their common users u of
  // deg(item)^-0.8 * deg(u)^-0.8 * deg(neighbor)^-0.2.
  SparseMatrix<ItemId, ItemId> neighbors;

  // A sketch of each item's users: the kSketchSize with the fewest items, by their ColumnWeight.
  SparseMatrix<ItemId, UserId> audiences;

  Array<uint32_t> user_counts;  // By item, as of the build.

  uint32_t user_count(uint32_t item) const {
    return item < user_counts.size() ? user_counts[item] : 0;
  }

  // 1 if the items have no links of their own. Their graph was then derived from the interests, and
  // these two matrices say more than it does.
  uint8_t replaces_links = 0;
};

}  // namespace coterie
