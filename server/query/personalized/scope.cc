#include "server/query/personalized/scope.h"

#include <algorithm>
#include <utility>

namespace coterie {

Scope::Scope(const CommunityTree& tree, std::vector<Range> ranges)
    : tree_(tree),
      ranges_(std::move(ranges)),
      root_(tree.LowestThatHolds({ranges_.front().begin, ranges_.back().end})) {
  for (const Range range : ranges_) before_.push_back(before_.back() + range.size());
}

uint32_t Scope::CountBefore(Position position) const {
  const size_t next =
      std::ranges::upper_bound(ranges_, position, {}, &Range::end) - ranges_.begin();
  const bool is_inside = next < ranges_.size() && ranges_[next].Contains(position);
  return before_[next] + (is_inside ? position - ranges_[next].begin : 0);
}

}  // namespace coterie
