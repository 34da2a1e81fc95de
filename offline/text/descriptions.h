#pragma once

#include "common/base/ids.h"
#include "common/graph/graph.h"
#include "offline/dataset.h"

namespace coterie {

// From each item to the tags on it, or from each user to the tags that they used, weighted by the
// number of taggings.
Graph TagCounts(const Dataset& dataset, Kind kind);

// Whether any entity of `kind` has a name, a text, a tag or a class.
bool IsDescribed(const Dataset& dataset, Kind kind);

}  // namespace coterie
