#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "common/catalog.h"
#include "common/dictionary.h"
#include "common/ids.h"
#include "common/tag_lists.h"

namespace coterie {

// Finds the tags that someone has used, by name. Immutable.
class TagNames {
 public:
  TagNames(const Catalog& catalog, const TagDirectory& directory);

  // In any case, spacing or Unicode form.
  std::optional<TagId> Find(std::string_view name) const;

  // Up to `count` tags that are a typo or two from `name`, or start with it: the closest first, and
  // of those the most used. It scans all names.
  std::vector<TagId> Near(std::string_view name, size_t count) const;

 private:
  Dictionary folded_;  // The most used first.
  std::vector<TagId> tags_;
};

}  // namespace coterie
