#pragma once

#include <span>
#include <vector>

#include "server/overlay/overlay.h"

namespace coterie {

// A like changes the related items of the liked item alone, since the user's other items may be
// thousands. So those find what is new or surging by looking at their own users.
//
// `neighbors` and `audience` are the rows of `item`. The result is `neighbors` with the items that
// this audience has among Overlay::fresh_likes, or is empty if there are none.
std::vector<Arc> WithFreshLikes(const Overlay& overlay, Sequence sequence, uint32_t item,
                                std::span<const Arc> neighbors, std::span<const Arc> audience);

}  // namespace coterie
