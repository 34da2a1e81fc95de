#pragma once

#include <span>

#include "common/containers/array.h"
#include "common/index/ordered_graph.h"

namespace coterie {

// The vertices that carry each label, with running sums of their weights, so that its share of any
// range of positions takes two searches. Immutable.
struct LabelCarriers {
  Rows<Position> by_label;        // Ascending.
  Array<double> before_entry;     // For each entry of that, and for its end.
  Array<double> before_position;  // The same for all vertices.

  double ShareOf(uint32_t label, std::span<const Range> ranges) const {
    const std::span<const Position> own = by_label[label];
    // A binary search with no branch, so that those of several ranges overlap.
    const auto before = [&](Position position) {
      size_t first = 0;
      for (size_t left = own.size() + 1; left > 1; left -= left / 2)
        first += own[first + (left / 2) - 1] < position ? left / 2 : 0;
      return before_entry[by_label.offsets[label] + first];
    };
    double carried = 0;
    double all = 0;
    for (const Range range : ranges) {
      carried += before(range.end) - before(range.begin);
      all += before_position[range.end] - before_position[range.begin];
    }
    return carried / all;
  }

  double ShareOfAll(uint32_t label) const {
    return (before_entry[by_label.offsets[label + 1]] - before_entry[by_label.offsets[label]]) /
           before_position[before_position.size() - 1];
  }
};

// The tags, classes or words that describe a graph's vertices. Immutable.
struct TreeLabels {
  StringArray names;
  SparseMatrix<PositionId, LabelId> by_vertex;  // The strongest of each.
  Array<float> shares;                          // For facets: of the weight of all labels.
  LabelCarriers carriers;
};

}  // namespace coterie
