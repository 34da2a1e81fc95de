#pragma once

#include <functional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"

#include "common/index/item_users.h"
#include "server/query/recommend/recommender.h"

namespace coterie {

// What an audience is found from.
struct AudienceSource {
  const RelatedItems& related;
  const Rows<uint32_t>& users_of_items;
  const Rows<Arc>& items_of_users;
  const Rows<Arc>& stored_items_of_users;  // Without live changes, and so quick to count.
};

// What an audience is wanted for.
struct Offer {
  std::span<const Arc> items;  // The heaviest first, with a sum of 1.
  bool is_like_them = false;   // Whether it is something else, of which they are examples.
  std::function<float(uint32_t item)> cosine;  // Of its vector and an item's, if there are vectors.
};

// The `count` users whom it `shows` that have most of the items like the offer, the best first.
// Each one's `because` is such an item. A greater `count` only adds to the end.
//
// An item is like the offer by their common users, or for an offer that has none, by its content.
std::vector<Suggestion> RankAudience(const AudienceSource& source, const Offer& offer,
                                     absl::FunctionRef<bool(uint32_t user)> shows, uint32_t count,
                                     Workspace& workspace);

}  // namespace coterie
