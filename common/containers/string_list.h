#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <vector>

#include "common/containers/array.h"

namespace coterie {

// A growing list of strings in one allocation.
struct StringList {
  std::vector<uint64_t> offsets = {0};  // Where each string begins, and the last one ends.
  std::vector<char> bytes;

  uint32_t size() const { return static_cast<uint32_t>(offsets.size() - 1); }

  // Valid until the next Add.
  std::string_view operator[](uint32_t i) const {
    return {bytes.data() + offsets[i], bytes.data() + offsets[i + 1]};
  }

  void Add(std::string_view text) {
    bytes.insert(bytes.end(), text.begin(), text.end());
    offsets.push_back(bytes.size());
  }

  bool IsWellFormed() const {
    return !offsets.empty() && offsets.front() == 0 && offsets.back() == bytes.size() &&
           std::ranges::is_sorted(offsets);
  }
};

inline StringArray Freeze(StringList list) {
  return {{std::move(list.offsets), std::move(list.bytes)}};
}

// `list` must stay as it is while the result is in use.
inline StringArray Borrow(const StringList& list) {
  return {{Borrow(list.offsets), Borrow(list.bytes)}};
}

}  // namespace coterie
