#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/base/ids.h"

namespace coterie {

// A map from numbers below a bound, with no hashing. Its entries lie together in the order in which
// they were added, and clearing costs only as much as there are. So one map can serve many small
// jobs on a large graph.
template <typename Value>
class SparseMap {
 public:
  struct Entry {
    uint32_t key = 0;
    Value value{};
  };

  // Clears, and allows keys below `bound`.
  void Reset(size_t bound) {
    for (const Entry& entry : entries_) slots_[entry.key] = kNone;
    entries_.clear();
    if (slots_.size() < bound) slots_.resize(bound, kNone);
  }

  bool contains(uint32_t key) const { return slots_[key] != kNone; }

  // Null if there is none. Adding a key invalidates pointers, references and spans.
  const Value* Find(uint32_t key) const {
    return contains(key) ? &entries_[slots_[key]].value : nullptr;
  }
  Value* Find(uint32_t key) { return contains(key) ? &entries_[slots_[key]].value : nullptr; }

  // `key` must be there.
  const Value& at(uint32_t key) const { return entries_[slots_[key]].value; }

  // Adds a default value if there is none.
  [[gnu::always_inline]] Value& operator[](uint32_t key) {
    if (!contains(key)) {
      entries_.push_back({key});
      slots_[key] = static_cast<uint32_t>(entries_.size() - 1);
    }
    return entries_[slots_[key]].value;
  }

  size_t size() const { return entries_.size(); }
  std::span<const Entry> entries() const { return entries_; }
  std::span<Entry> entries() { return entries_; }

 private:
  std::vector<uint32_t> slots_;
  std::vector<Entry> entries_;
};

}  // namespace coterie
