#pragma once

#include <vector>

#include "common/index/text_index.h"

namespace coterie {

// `postings` leads from each of the distinct `terms` to vertices in ascending order. `lengths` is
// by vertex.
TextIndex LayOutText(StringArray terms, Graph postings, std::vector<float> lengths);

}  // namespace coterie
