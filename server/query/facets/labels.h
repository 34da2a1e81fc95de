#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "common/index/labels.h"
#include "server/query/facets/division.h"

namespace coterie {

// Up to five labels for each facet, the most telling first. A label scores the number of members
// who have it, times the log of how much commoner it is among them than in the need's other facets
// and in the whole graph.
std::vector<std::vector<std::string_view>> LabelFacets(const TreeLabels& labels,
                                                       const std::vector<bool>& hidden,
                                                       std::span<const Facet> facets,
                                                       Workspace& workspace);

}  // namespace coterie
