#pragma once

#include <span>
#include <vector>

#include "common/graph/graph.h"
#include "server/overlay/history.h"

namespace coterie {

// The edits of a sparse matrix, by row. Each sets one entry, and a weight of 0 takes it away.
using Edits = History<Arc>;
using Edit = Edits::Record;

// The last edit of each entry, in ascending order, from `newest` back to just after `known`. It
// reads at most `limit` edits.
std::vector<Arc> LastEdits(const Edit* newest, const Edit* known = nullptr,
                           size_t limit = SIZE_MAX);

// `row`, with `edits` in place of its own entries. Both are in ascending order, as is the result.
std::vector<Arc> Overwrite(std::span<const Arc> row, std::span<const Arc> edits);

// The same, without the entries that were taken away.
std::vector<Arc> ApplyEdits(std::span<const Arc> row, std::span<const Arc> edits);

// The weight of `target` in a row that is in ascending order, or 0.
float WeightIn(std::span<const Arc> row, uint32_t target);

}  // namespace coterie
