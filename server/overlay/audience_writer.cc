#include "server/overlay/audience_writer.h"

#include <cstdlib>

#include "common/layout/related_rows.h"

namespace coterie {
namespace {

// An item is marked when its users have changed by one part in this many, so that a popular one
// costs no more for each change than a new one.
constexpr uint32_t kUsersPerEditToMark = 5;

// Likewise for its NeighborFactor, which is then never off by more than 0.4%.
constexpr int64_t kUsersPerEditOfFactor = 50;

}  // namespace

void AudienceWriter::SetKnown(uint32_t user, uint32_t item, float before, float now,
                              Sequence sequence) {
  if (edits_of_user_[user]++ == kMaxEditsOfARelatingUser)
    overlay_.importers.Add(user, sequence, overlay_.known_items.Latest(user));
  overlay_.known_items.Add(user, sequence, {item, now});
  if (!overlay_.has_related_items() || (before == 0) == (now == 0)) return;

  overlay_.audiences.Add(item, sequence, {user, now == 0 ? 0.0F : 1.0F});
  const uint32_t stored = overlay_.stored_degree(item);
  uint32_t& users = items_.try_emplace(item, Item{stored, stored}).first->second.users;
  users = now == 0 ? users - 1 : users + 1;
  entry_.emplace_back(item, user);
}

void AudienceWriter::EndEntry(Sequence sequence) {
  for (const auto& [number, user] : entry_) {
    Item& item = items_[number];
    const int64_t moved = std::abs(int64_t{item.users} - item.users_in_factor);
    if (moved > 0 && moved * kUsersPerEditOfFactor >= item.users_in_factor) {
      item.users_in_factor = item.users;
      overlay_.neighbor_factors.Add(number, sequence, NeighborFactor(item.users));
    }
    if (edits_of_user_[user] > kMaxEditsOfARelatingUser ||
        ++item.edits_since_mark * kUsersPerEditToMark < item.users)
      continue;
    item.edits_since_mark = 0;
    const Edit* const last = overlay_.related.Latest(number);
    if (last == nullptr || last->sequence < sequence)
      overlay_.related.Add(number, sequence, {0, static_cast<float>(item.users)});
  }
  entry_.clear();
}

uint64_t AudienceWriter::bytes() const { return items_.capacity() * sizeof(*items_.begin()); }

}  // namespace coterie
