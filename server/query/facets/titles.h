#pragma once

#include <span>
#include <vector>

#include "common/index/catalog.h"
#include "common/text/blocked_words.h"
#include "common/text/titles.h"
#include "server/query/facets/division.h"

namespace coterie {

struct TitleSource {
  const FacetGraph& index;
  const Catalog& catalog;
  const std::vector<bool>& hidden_labels;
  const BlockedWords& blocked;
};

// A different title for each facet. Members whom it names are put first. A facet keeps its former
// title while that is true.
std::vector<Title> TitleFacets(const TitleSource& source, std::span<Facet> facets,
                               std::span<const TitleKeys> former);

}  // namespace coterie
