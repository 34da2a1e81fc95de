#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace coterie {

// An immutable array that shares the ownership of its memory: a vector, or a mapped part of a file.
// Copies are cheap and keep that memory alive. Thread-safe.
template <typename T>
class Array : public std::span<const T> {
 public:
  Array() = default;

  Array(std::vector<T> values)  // NOLINT(google-explicit-constructor): it is the same sequence.
      : Array(std::make_shared<const std::vector<T>>(std::move(values))) {}

  // With a null `owner`, `values` must outlive every copy.
  explicit Array(std::span<const T> values, std::shared_ptr<const void> owner)
      : std::span<const T>(values), owner_(std::move(owner)) {}

 private:
  explicit Array(const std::shared_ptr<const std::vector<T>>& values) : Array(*values, values) {}

  std::shared_ptr<const void> owner_;
};

// An Array over `values`, which must stay as they are while it is in use.
template <typename T>
Array<T> Borrow(const std::vector<T>& values) {
  return Array<T>(values, nullptr);
}

// Stands between the readers of some Rows and what is stored, as live changes do.
template <typename Entry>
struct RowPatch {
  uint32_t size = 0;  // It may add rows.
  // The result stays valid while the patch is. Another call may give another copy of the row.
  std::function<std::span<const Entry>(uint32_t row, std::span<const Entry> stored)> read;
};

// Immutable rows of any length, in compressed sparse rows.
template <typename Entry>
struct Rows {
  Array<uint64_t> offsets = std::vector<uint64_t>(1);  // Where each row begins, and the last ends.
  Array<Entry> entries;
  const RowPatch<Entry>* patch = nullptr;

  uint32_t size() const {
    return patch != nullptr ? patch->size : static_cast<uint32_t>(offsets.size() - 1);
  }

  [[gnu::always_inline]] std::span<const Entry> operator[](uint32_t row) const {
    if (patch != nullptr) [[unlikely]]
      return patch->read(row, stored(row));
    return {entries.data() + offsets[row], entries.data() + offsets[row + 1]};
  }

  // Without the patch. Empty for a row that is not stored.
  std::span<const Entry> stored(uint32_t row) const {
    if (row >= offsets.size() - 1) return {};
    return {entries.data() + offsets[row], entries.data() + offsets[row + 1]};
  }
};

// Immutable strings.
struct StringArray : Rows<char> {
  std::string_view operator[](uint32_t number) const {
    return {entries.data() + offsets[number], entries.data() + offsets[number + 1]};
  }
};

}  // namespace coterie
