#pragma once

#include <cstdint>
#include <span>

#include "common/containers/string_table.h"
#include "common/graph/sparse_matrix.h"
#include "common/vectors/matrix.h"

namespace coterie {

// The vectors of --item-vectors. Immutable.
struct GivenVectors {
  uint32_t dimensions = 0;
  Rows<float>
      by_item;  // Each is empty, or is filled up with zeros to `width`. Or there are no rows.

  uint32_t width() const { return Matrix::ColumnsFor(dimensions); }
};

// What items are about, by which one with few or no users is placed. Immutable.
struct ItemContent {
  static constexpr uint32_t kMostUsersOfANewItem = 2;

  // A feature is a class, a tag, a word, or a region of the space of the given vectors.
  StringTable features;
  Array<float> rarity;                      // By feature: its inverse document frequency.
  SparseMatrix<ItemId, FeatureId> by_item;  // Each row has length 1, or is empty.

  // The transpose of that, in two parts: of the items with users, those who have most of the
  // feature; and all new items, in ascending order.
  SparseMatrix<FeatureId, ItemId> established;
  SparseMatrix<FeatureId, ItemId> fresh;

  GivenVectors vectors;
  Array<float> mean_vector;  // It is taken from each, since some models' vectors all point one way.
  uint32_t region_bits = 0;

  bool has_new_items() const { return fresh.source != nullptr || !fresh.entries.empty(); }
};

}  // namespace coterie
