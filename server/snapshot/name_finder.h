#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/containers/dictionary.h"

namespace coterie {

// Finds tags or classes by name, as people type them.
class NameFinder {
 public:
  // Add the likeliest first, since they are suggested first.
  void Add(std::string_view name, uint32_t number);

  // In any case, spacing or Unicode form.
  std::optional<uint32_t> Find(std::string_view name) const;

  // Up to `count` folded names that are a typo or two from `name`, or start with it, the closest
  // first. It scans all names.
  std::vector<std::string_view> Near(std::string_view name, size_t count) const;

 private:
  Dictionary folded_;
  std::vector<uint32_t> numbers_;
};

}  // namespace coterie
