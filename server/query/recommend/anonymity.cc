#include "server/query/recommend/anonymity.h"

#include <algorithm>

#include "common/index/ordered_graph.h"
#include "server/query/recommend/settings.h"

namespace coterie {

Anonymity::Anonymity(const RelatedItems& related, const Rows<Arc>& known)
    : related_(known.size() >= RecommendSettings::kMinUsersOfARealDataSet ? &related : nullptr),
      known_(&known) {}

bool Anonymity::HasFewUsers(uint32_t item) const {
  return related_ != nullptr &&
         related_->user_count(item) < RecommendSettings::kMinUsersOfAPlacedItem;
}

bool Anonymity::ShareTooFewUsers(uint32_t item, uint32_t other) const {
  if (related_ == nullptr) return false;
  if (related_->user_count(item) > kSketchSize) std::swap(item, other);
  if (related_->user_count(item) > kSketchSize) return false;
  int shared = 0;
  for (const Arc& user : related_->audiences.RowOrEmpty(item)) {
    if (std::ranges::binary_search(known_->RowOrEmpty(user.target), other, {}, &Arc::target))
      ++shared;
    if (shared == 2) return false;
  }
  return true;
}

bool Anonymity::HaveOneOtherUser(std::span<const Arc> items, uint32_t self) const {
  if (related_ == nullptr) return false;
  uint32_t only = kNone;
  for (const Arc& item : items) {
    if (item.weight == 0) continue;
    if (!HasFewUsers(item.target)) return false;
    for (const Arc& user : related_->audiences.RowOrEmpty(item.target)) {
      if (user.target == self || user.target == only) continue;
      if (only != kNone) return false;
      only = user.target;
    }
  }
  return only != kNone;
}

}  // namespace coterie
