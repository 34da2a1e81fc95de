#pragma once

#include <algorithm>

#include "common/graph/sparse_matrix.h"
#include "common/index/trend.h"
#include "common/vectors/quantized_vectors.h"

namespace coterie {

// How items are ranked for someone. The build chooses this; see Manifest.Tuning.
struct RankingSettings {
  // Above 0, items are related in order, and one that came earlier counts by this beside a later
  // one.
  double backwards = 0;
  double recency = 0;
  double evenness = 0;
  double low_rank = 0;
  double popularity = 0;
  double trend = 0;  // Only with the next.
  double bestsellers = 0;

  bool in_order() const { return backwards > 0; }
  bool blends() const { return low_rank != 0 || popularity != 0 || bestsellers != 0; }
  bool operator==(const RankingSettings&) const = default;
};

// What the users' interests say about items. Immutable.
struct RelatedItems {
  static constexpr uint32_t kNeighbors = 100;

  // The links in a step of a server's walk, by default. A walk for recommendations has the budget
  // that facets spend on several, and so reads the rows of kWholeRows starts in full.
  static constexpr uint32_t kWalkLinks = 16'000;
  static constexpr size_t kWalkBudgetMultiplier = 2;
  static constexpr size_t kWholeRows = kWalkBudgetMultiplier * kWalkLinks / kNeighbors;

  // RP3beta's two exponents, as they did best on Gowalla.
  static constexpr double kAlpha = 0.8;
  static constexpr double kBeta = 0.2;

  // Each item's kNeighbors by RP3beta, the most related first: the sum over their common users u of
  // deg(item)^-0.8 * deg(u)^-0.8 * deg(neighbor)^-0.2. For `settings.in_order()`, see
  // RelatedScores.
  SparseMatrix<ItemId, ItemId> neighbors;

  // A sketch of each item's users: the kSketchSize with the fewest items, by their ColumnWeight.
  SparseMatrix<ItemId, UserId> audiences;

  Array<uint32_t> user_counts;                            // By item.
  const RowSource<uint32_t>* live_user_counts = nullptr;  // If set, in their place.

  uint32_t user_count(uint32_t item) const {
    if (live_user_counts != nullptr) return live_user_counts->read(item);
    return item < user_counts.size() ? user_counts[item] : 0;
  }

  // By item, from 0 to 1: what is left of its score for the share of its users who dislike it. One
  // more is for all newer items. Empty if there are no dislikes.
  Array<float> approval;

  float approval_of(uint32_t item) const {
    return approval.empty() ? 1 : approval[std::min<size_t>(item, approval.size() - 1)];
  }

  RankingSettings settings;
  Trend trend;  // Only for `settings.bestsellers`.
  // Only for `settings.low_rank`. By item: its part of the leading singular vectors of the
  // degree-normalized user-item matrix, times its degree to the power of kFactorExponent.
  QuantizedVectors factors;
  static constexpr double kFactorExponent = 0.4;

  // 1 if the items have no links of their own. Their graph was then derived from the interests, and
  // these two matrices say more than it does.
  uint8_t replaces_links = 0;
};

}  // namespace coterie
