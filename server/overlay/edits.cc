#include "server/overlay/edits.h"

#include <algorithm>
#include <iterator>

namespace coterie {

std::vector<Arc> LastEdits(const Edit* newest, const Edit* known, size_t limit) {
  std::vector<Arc> edits;
  for (const Edit* edit = newest; edit != known && edits.size() < limit; edit = edit->earlier)
    edits.push_back(edit->value);
  std::ranges::stable_sort(edits, {}, &Arc::target);
  edits.erase(std::ranges::unique(edits, {}, &Arc::target).begin(), edits.end());
  return edits;
}

std::vector<Arc> Overwrite(std::span<const Arc> row, std::span<const Arc> edits) {
  std::vector<Arc> merged;
  merged.reserve(row.size() + edits.size());
  std::ranges::set_union(edits, row, std::back_inserter(merged), {}, &Arc::target, &Arc::target);
  return merged;
}

std::vector<Arc> ApplyEdits(std::span<const Arc> row, std::span<const Arc> edits) {
  std::vector<Arc> merged = Overwrite(row, edits);
  std::erase_if(merged, [](const Arc& arc) { return arc.weight == 0; });
  return merged;
}

float WeightIn(std::span<const Arc> row, uint32_t target) {
  const auto found = std::ranges::lower_bound(row, target, {}, &Arc::target);
  return found != row.end() && found->target == target ? found->weight : 0;
}

}  // namespace coterie
