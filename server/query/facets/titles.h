#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "common/index/catalog.h"
#include "common/text/blocked_words.h"
#include "server/query/facets/division.h"

namespace coterie {

// A hash of an id or a label, which is the same in every version.
uint32_t LastingKey(std::string_view text);

// The LastingKey of each label of a title, or of each member's id. A part that it lacks is 0.
using TitleKeys = std::array<uint32_t, 2>;

struct Title {
  std::string text;
  TitleKeys keys{};
};

struct TitleSource {
  const FacetGraph& index;
  const Catalog& catalog;
  const std::vector<bool>& hidden_labels;
  const BlockedWords& blocked;
};

// A different title for each facet: one or two labels that at least half of its members carry, or
// else the names of two members, which it then puts first. A facet keeps its former title while
// that is true.
std::vector<Title> TitleFacets(const TitleSource& source, std::span<Facet> facets,
                               std::span<const TitleKeys> former, Workspace& workspace);

}  // namespace coterie
