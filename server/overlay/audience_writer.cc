#include "server/overlay/audience_writer.h"

#include <cstdlib>

namespace coterie {
namespace {

// An item is marked when its users have changed by one part in this many, so that a popular one
// costs no more for each change than a new one.
constexpr uint32_t kUsersPerEditToMark = 5;
// In order, one user changes a row more.
constexpr uint32_t kUsersPerEditToMarkInOrder = 16;

// Likewise for its number of users. Its NeighborFactor is then never off by more than 0.4%.
constexpr int64_t kUsersPerEditOfCount = 50;

}  // namespace

void AudienceWriter::SetKnown(uint32_t user, const Reaction& reaction, float before, float now,
                              Sequence sequence) {
  const uint32_t item = reaction.target;
  const uint32_t earlier_edits = edits_of_user_[user]++;
  if (earlier_edits == kMaxEditsOfARelatingUser)
    overlay_.last_edit_before_bulk_cap.Add(user, sequence, overlay_.known_items.Latest(user));
  overlay_.known_items.Add(user, sequence, {item, now});
  if (!overlay_.has_related_items()) return;
  const bool relates = earlier_edits < kMaxEditsOfARelatingUser;
  if (relates && in_order_) overlay_.like_times.Add(user, sequence, reaction);
  if ((before == 0) == (now == 0)) return;

  const float is_known = now == 0 ? 0 : 1;
  overlay_.audiences.Add(item, sequence, {user, is_known});
  const uint32_t stored = overlay_.stored_degree(item);
  uint32_t& users = items_.try_emplace(item, Item{stored, stored}).first->second.users;
  users = now == 0 ? users - 1 : users + 1;
  if (relates && (now == 0 ? overlay_.fresh_likes.Latest(user) != nullptr : users >= 2 * stored))
    overlay_.fresh_likes.Add(user, sequence, {item, is_known});
  entry_.emplace_back(item, user);
}

void AudienceWriter::Mark(uint32_t item, Sequence sequence) {
  const auto changed = items_.find(item);
  const uint32_t users =
      changed != items_.end() ? changed->second.users : overlay_.stored_degree(item);
  const Edit* const last = overlay_.related.Latest(item);
  if (last == nullptr || last->sequence < sequence)
    overlay_.related.Add(item, sequence, {0, static_cast<float>(users)});
}

void AudienceWriter::EndEntry(Sequence sequence) {
  for (const auto& [number, user] : entry_) {
    Item& item = items_[number];
    const int64_t moved = std::abs(int64_t{item.users} - item.users_in_overlay);
    if (moved > 0 && moved * kUsersPerEditOfCount >= item.users_in_overlay) {
      item.users_in_overlay = item.users;
      overlay_.user_counts.Add(number, sequence, item.users);
    }
    if (edits_of_user_[user] > kMaxEditsOfARelatingUser ||
        ++item.edits_since_mark * (in_order_ ? kUsersPerEditToMarkInOrder : kUsersPerEditToMark) <
            item.users)
      continue;
    item.edits_since_mark = 0;
    Mark(number, sequence);
  }
  entry_.clear();
}

uint64_t AudienceWriter::bytes() const { return items_.capacity() * sizeof(*items_.begin()); }

}  // namespace coterie
