#pragma once

#include "common/index/tag_lists.h"

namespace coterie {

// `holders` leads from each tag to those who use it.
TagNetwork LayOutTagNetwork(const StringArray& tag_names, const std::vector<TagList>& holders,
                            UserLinks follows, Graph undirected);

}  // namespace coterie
