#pragma once

#include <span>

#include "common/index/catalog.h"
#include "common/index/community_names.h"

namespace coterie {

// `ids` must be distinct, and `names` have one entry for each.
Catalog LayOutCatalog(StringArray ids, StringArray names);

// Finds the entries of `names` that `numbers` lists, the likeliest first. Of names that fold alike,
// the first stays.
NameFinder LayOutNameFinder(const StringArray& names, std::span<const uint32_t> numbers);

// `serials` has each community's serial number.
CommunityNames LayOutCommunityNames(std::string family, std::vector<uint32_t> serials);

}  // namespace coterie
