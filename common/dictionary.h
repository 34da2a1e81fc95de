#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "absl/container/flat_hash_map.h"

#include "common/string_list.h"

namespace coterie {

// Numbers distinct strings from 0, in the order of their first appearance.
class Dictionary {
 public:
  Dictionary() = default;
  // `strings` must be distinct.
  explicit Dictionary(StringList strings);

  // The number of `text`, which is new if the text is.
  uint32_t Add(std::string_view text);
  std::optional<uint32_t> Find(std::string_view text) const;

  uint32_t size() const { return strings_.size(); }
  std::string_view operator[](uint32_t number) const { return strings_[number]; }
  const StringList& strings() const { return strings_; }

 private:
  // The number that `text` has, which is `number` if it had none.
  uint32_t Enter(std::string_view text, uint32_t number);

  StringList strings_;
  // Most ids are short. As one word they hash and compare at once, and take less of the cache.
  absl::flat_hash_map<uint64_t, uint32_t> short_numbers_;
  absl::flat_hash_map<std::string, uint32_t> long_numbers_;
};

}  // namespace coterie
