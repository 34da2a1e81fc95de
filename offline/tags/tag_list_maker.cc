#include "offline/tags/tag_list_maker.h"

#include <algorithm>
#include <bit>

namespace coterie {

TagListMaker::TagListMaker(const Graph& followers, uint32_t max_hops)
    : followers_(followers),
      lists_(max_hops + 1),
      best_(followers.size()),
      marks_((followers.size() / 64) + 1) {}

void TagListMaker::SortByUser(std::span<TagEntry> run) {
  // A hub makes long runs, and for those a pass over a bitmap is much faster than comparing.
  if (32 * run.size() < marks_.size()) {
    std::ranges::sort(run, {}, &TagEntry::user);
    return;
  }
  for (const TagEntry& entry : run) marks_[entry.user / 64] |= uint64_t{1} << (entry.user % 64);
  auto next = run.begin();
  for (uint32_t word = 0; next != run.end(); ++word) {
    for (uint64_t& bits = marks_[word]; bits != 0; bits &= bits - 1)
      (next++)->user = (word * 64) + std::countr_zero(bits);
  }
}

// Only an entry that improved on the hop before can improve anyone in this one. The highest go
// first, so a follower's first new entry is also their last.
void TagListMaker::PassOn(const TagList& from, TagList& to) {
  size_t run_begin = 0;
  for (size_t i = 0; i < from.size(); ++i) {
    const uint32_t frequency = from[i].frequency;
    for (const Arc& follower : followers_[from[i].user]) {
      if (best_[follower.target] >= frequency) continue;
      best_[follower.target] = frequency;
      to.push_back({follower.target, frequency});
    }
    if (i + 1 < from.size() && from[i + 1].frequency == frequency) continue;
    SortByUser(std::span(to).subspan(run_begin));
    run_begin = to.size();
  }
}

std::span<const TagList> TagListMaker::Make(std::span<const TagEntry> holders) {
  for (TagList& list : lists_) {
    for (const TagEntry& entry : list) best_[entry.user] = 0;
    list.clear();
  }
  for (const TagEntry& holder : holders) best_[holder.user] = holder.frequency;
  lists_[0].assign(holders.begin(), holders.end());
  std::ranges::sort(lists_[0],
                    [](const TagEntry& a, const TagEntry& b) { return ComesFirstInList(a, b); });
  for (size_t hops = 1; hops < lists_.size(); ++hops) PassOn(lists_[hops - 1], lists_[hops]);
  return lists_;
}

}  // namespace coterie
