#pragma once

#include <span>
#include <vector>

#include "absl/functional/function_ref.h"

#include "common/index/item_users.h"
#include "common/index/related_items.h"
#include "server/query/workspace.h"

// What has been taken up lately beyond its usual rate. An item's weight in a result is its share of
// the recent likes less its share of all, or 0 if that is not more.

namespace coterie {

// For each of `items`, among everyone's likes of those.
std::vector<Arc> TrendsOfItems(const ItemUsers& known, const RelatedItems& related,
                               std::span<const Arc> items);

// For the items that at least two of `users` like, among their likes. Those with the most come
// first. `items` is the number of all.
std::vector<Arc> TrendsAmongUsers(
    std::span<const Arc> users, absl::FunctionRef<std::span<const Arc>(uint32_t user)> likes_of,
    absl::FunctionRef<std::span<const Reaction>(uint32_t user)> reactions_of, uint32_t items,
    Workspace& workspace);

}  // namespace coterie
