#include "server/query/groups/holdings.h"

#include <utility>

#include "common/index/tag_list_cursor.h"

namespace coterie {

absl::Status Holdings::Load(const TagListSource& lists, const GroupQuery& query,
                            const Heads& heads) {
  holders_.Reset(lists.directory().users);
  unsorted_.clear();
  for (uint32_t place = 0; place < query.tags.size(); ++place) {
    const TagId tag = query.tags[place];
    TagListCursor cursor;
    RETURN_IF_ERROR(cursor.Open(lists, tag, heads[place], 0, query.min_frequency));
    while (const uint32_t frequency = cursor.frequency()) {
      const Holding holding{place, frequency,
                            Relevance(frequency, lists.directory().max_frequency[Number(tag)])};
      RETURN_IF_ERROR(cursor.ReadRun([&](Vertex user) {
        unsorted_.emplace_back(user, holding);
        Holder& holder = holders_[user];
        ++holder.count;
        holder.tags |= TagAt(place);
        holder.relevance += holding.relevance;
      }));
    }
  }
  // A counting sort by user.
  holdings_.resize(unsorted_.size());
  Holding* next = holdings_.data();
  for (auto& [user, holder] : holders_.entries()) {
    holder.first = next;
    next += std::exchange(holder.count, 0);
  }
  for (const auto& [user, holding] : unsorted_) {
    Holder& holder = holders_[user];
    holder.first[holder.count++] = holding;
  }
  return absl::OkStatus();
}

}  // namespace coterie
