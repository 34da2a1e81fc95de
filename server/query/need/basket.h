#pragma once

#include <string_view>
#include <vector>

#include "common/ranking/suggestion.h"
#include "coterie/v1/personalized.pb.h"
#include "server/query/workspace.h"
#include "server/snapshot/snapshot.h"

namespace coterie {

// What someone would have if the entries of a checked `basket` were stored as their likes or
// follows: each replaces what they had of that entity. One with no time gets `undated`. Ids that
// the catalog lacks are added to `unknown_ids`. The result lasts as long as `taste` and the
// workspace's memory do.
Taste WithBasket(const Catalog& catalog, const Taste& taste, const v1::VertexNeed& basket,
                 Micros undated, Workspace& workspace, std::vector<std::string_view>& unknown_ids);

// The time that a live like would get if it had none.
Micros TimeOfANewLike(const Snapshot& snapshot);

}  // namespace coterie
