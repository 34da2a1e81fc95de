#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "common/containers/string_list.h"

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

  // Starts to fetch the memory that Add or Find will need for `text`.
  void Prefetch(std::string_view text) const;

  uint32_t size() const { return strings_.size(); }
  std::string_view operator[](uint32_t number) const { return strings_[number]; }
  const StringList& strings() const { return strings_; }

 private:
  // The number that `text` has, which is `number` if it had none.
  uint32_t Enter(std::string_view text, uint32_t number);
  std::optional<uint32_t> FindHashed(std::string_view text) const;

  StringList strings_;
  // Most ids are small numbers, which need no hashing, or else short enough to hash as one word.
  std::vector<uint32_t> by_value_;
  absl::flat_hash_map<uint64_t, uint32_t> by_word_;
  absl::flat_hash_map<std::string, uint32_t> by_text_;
};

}  // namespace coterie
