#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "server/snapshot/snapshot.h"

namespace coterie {

struct TagPhrase {
  std::string words;
  uint32_t tag = kNone;  // If it is none.
};

// Reads `text` from left to right, each time taking the longest phrase that is a tag in any
// spelling or inflection, or the name of an item that has more users than that tag. A tag that
// hardly anyone uses yields to those that its words are.
std::vector<TagPhrase> FindTagsInText(const Snapshot& snapshot, const TagIndex& tags,
                                      std::string_view text);

}  // namespace coterie
