#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <vector>

#include "common/base/sequences.h"
#include "common/containers/scratch_arena.h"
#include "common/graph/graph.h"

namespace coterie {

// A map from numbers below a bound, in a ScratchArena. Its memory follows the number of entries,
// and not the bound. The entries lie together in the order in which they were added, which is why
// it is not an absl::flat_hash_map: answers must not depend on a hash's seed.
template <typename Value>
class LocalMap {
 public:
  struct Entry {
    uint32_t key = 0;
    Value value{};
  };

  // It has room for `expected` entries, and grows past that.
  LocalMap(ScratchArena& arena, size_t bound, size_t expected = 0) : arena_(&arena), bound_(bound) {
    Reserve(std::clamp<size_t>(expected, 1, bound + 1));
  }

  LocalMap(LocalMap&&) noexcept = default;

  size_t size() const { return size_; }
  std::span<const Entry> entries() const { return entries_.first(size_); }
  std::span<Entry> entries() { return entries_.first(size_); }

  // The key's place among the entries, or kNone.
  uint32_t IndexOf(uint32_t key) const { return slots_[SlotOf(key)]; }
  bool contains(uint32_t key) const { return IndexOf(key) != kNone; }

  // Null if there is none. Adding a key invalidates pointers, references and spans.
  const Value* Find(uint32_t key) const {
    const uint32_t index = IndexOf(key);
    return index == kNone ? nullptr : &entries_[index].value;
  }

  // A default value if there is none. The entry after the last always holds one.
  const Value& Get(uint32_t key) const { return entries_[std::min(IndexOf(key), size_)].value; }

  // Adds a default value if there is none, and returns the key's place among the entries. Whether
  // a key is new cannot be foreseen, so that takes no branch.
  [[gnu::always_inline]] uint32_t Insert(uint32_t key) {
    if (size_ + size_t{1} == entries_.size()) [[unlikely]]
      Reserve(2 * entries_.size());
    uint32_t& slot = slots_[SlotOf(key)];
    const uint32_t size = size_;
    const uint32_t index = std::min(slot, size);
    slot = index;
    entries_[index].key = key;
    size_ = size + (index == size ? 1 : 0);
    return index;
  }

  [[gnu::always_inline]] Value& operator[](uint32_t key) {
    const uint32_t index = Insert(key);
    return entries_[index].value;
  }

  void Clear() {
    // Backwards, so that each key is found as it was when it was added.
    while (size_ > 0) {
      slots_[SlotOf(entries_[--size_].key)] = kNone;
      entries_[size_] = {};
    }
  }

 private:
  // Up to these sizes a slot for every key is quick to fill, and spares all hashing.
  static constexpr size_t kAlwaysDirectSlots = 1 << 15;
  static constexpr size_t kDirectSlotsPerEntry = 32;
  // So few slots are in use that a probe seldom takes a second step.
  static constexpr size_t kHashedSlotsPerEntry = 4;

  [[gnu::always_inline]] size_t SlotOf(uint32_t key) const {
    if (shift_ == 0) return key;
    size_t slot = (key * uint64_t{0x9E3779B97F4A7C15}) >> shift_;  // Fibonacci hashing.
    while ((slots_[slot] != kNone) & (entries_[std::min(slots_[slot], size_)].key != key))
      slot = (slot + 1) & (slots_.size() - 1);
    return slot;
  }

  [[gnu::noinline]] void Reserve(size_t count) {
    const std::span<const Entry> old = entries();
    entries_ = arena_->Allocate<Entry>(count + 1);
    std::fill(std::ranges::copy(old, entries_.begin()).out, entries_.end(), Entry{});
    if (!slots_.empty() && shift_ == 0) return;

    const bool is_direct = bound_ <= std::max(kAlwaysDirectSlots, kDirectSlotsPerEntry * count);
    slots_ = arena_->Allocate<uint32_t>(is_direct ? bound_
                                                  : std::bit_ceil(kHashedSlotsPerEntry * count));
    std::ranges::fill(slots_, kNone);
    shift_ = is_direct ? 0 : 64 - std::countr_zero(slots_.size());
    for (uint32_t index = 0; index < size_; ++index) slots_[SlotOf(entries_[index].key)] = index;
  }

  ScratchArena* arena_;
  size_t bound_;
  std::span<Entry> entries_;
  std::span<uint32_t> slots_;
  uint32_t size_ = 0;
  int shift_ = 0;  // 0 if each key has a slot of its own.
};

// The `count` entries with the greatest values, the greatest first.
template <typename Number>
std::vector<Arc> Greatest(const LocalMap<Number>& sums, size_t count) {
  std::vector<Arc> arcs;
  arcs.reserve(sums.size());
  for (const auto& [key, sum] : sums.entries()) arcs.push_back({key, static_cast<float>(sum)});
  KeepFirst(arcs, count, [](const Arc& a, const Arc& b) { return Heavier(a, b); });
  return arcs;
}

}  // namespace coterie
