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

// Rows that are made as they are read. A view that has a source reads from that in place of its
// arrays, which is how live changes reach every view.
template <typename Row>
struct RowSource {
  uint32_t size = 0;
  // The result stays valid while the source is. Another call may give another copy of the row.
  std::function<Row(uint32_t row)> read;
  uint64_t entry_count = 0;  // Of all rows, roughly, if they are lists.
};

// Immutable rows of any length: compressed sparse rows, or else those of a source. They are never
// both, so a reader cannot get at rows that lack the changes.
template <typename Entry>
struct Rows {
  using Source = RowSource<std::span<const Entry>>;

  Array<uint64_t> offsets = std::vector<uint64_t>(1);  // Where each row begins, and the last ends.
  Array<Entry> entries;
  const Source* source = nullptr;

  // `source` must outlive the result.
  static Rows From(const Source& source) { return {{}, {}, &source}; }

  uint32_t size() const {
    return source != nullptr ? source->size : static_cast<uint32_t>(offsets.size() - 1);
  }
  uint64_t entry_count() const { return source != nullptr ? source->entry_count : entries.size(); }

  [[gnu::always_inline]] std::span<const Entry> operator[](uint32_t row) const {
    if (source != nullptr) [[unlikely]]
      return source->read(row);
    return {entries.data() + offsets[row], entries.data() + offsets[row + 1]};
  }

  // The same, but empty past the last row, as for an entity that is newer than these.
  std::span<const Entry> RowOrEmpty(uint32_t row) const {
    return row < size() ? (*this)[row] : std::span<const Entry>();
  }
};

// Immutable strings.
struct StringArray : Rows<char> {
  std::string_view operator[](uint32_t number) const {
    return {entries.data() + offsets[number], entries.data() + offsets[number + 1]};
  }
};

}  // namespace coterie
