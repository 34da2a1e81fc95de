#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "common/base/prefetch.h"
#include "common/containers/scratch_array.h"
#include "common/graph/graph.h"

namespace coterie {

// A view of one row of PackedRows, which decodes each arc as it is read.
//
// A row is its number of arcs as a u32, a byte each for the width of its targets and of its
// weights, and then the arcs. A target takes as many bytes as the row's greatest needs. A weight
// takes the upper 0, 2 or 4 bytes of its float, whichever is exact for the row; none stands for 1.
class PackedRow {
 public:
  static constexpr size_t kHeaderBytes = sizeof(uint32_t) + 2;

  class Iterator;

  [[gnu::always_inline]] explicit PackedRow(const char* row)
      : arcs_(row + kHeaderBytes),
        size_(Load(row)),
        stride_(row[sizeof(uint32_t)] + row[sizeof(uint32_t) + 1]),
        target_mask_(static_cast<uint32_t>((uint64_t{1} << (8 * row[sizeof(uint32_t)])) - 1)),
        weight_mask_(
            ~static_cast<uint32_t>(uint64_t{UINT32_MAX} >> (8 * row[sizeof(uint32_t) + 1]))),
        weight_fill_(weight_mask_ == 0 ? std::bit_cast<uint32_t>(1.0F) : 0) {}

  uint32_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  size_t bytes() const { return kHeaderBytes + (size_t{size_} * stride_); }

  [[gnu::always_inline]] Arc operator[](size_t i) const {
    const char* const arc = arcs_ + (i * stride_);
    const uint32_t weight = (Load(arc + stride_ - sizeof(uint32_t)) & weight_mask_) | weight_fill_;
    return {Load(arc) & target_mask_, std::bit_cast<float>(weight)};
  }

  Iterator begin() const;
  Iterator end() const;

  // Replaces `arcs` with these.
  void Unpack(std::vector<Arc>& arcs) const {
    const PackedRow row = *this;  // A copy stays in registers.
    arcs.resize(size_);
    for (size_t i = 0; i < row.size_; ++i) arcs[i] = row[i];
  }

  double TotalWeight() const;

 private:
  [[gnu::always_inline]] static uint32_t Load(const char* bytes) {
    static_assert(std::endian::native == std::endian::little);
    uint32_t word = 0;
    std::memcpy(&word, bytes, sizeof(word));
    return word;
  }

  const char* arcs_;
  uint32_t size_;
  uint32_t stride_;
  uint32_t target_mask_;
  uint32_t weight_mask_;
  uint32_t weight_fill_;
};

// For range-based loops only.
class PackedRow::Iterator {
 public:
  Iterator(const PackedRow& row, size_t index) : row_(row), index_(index) {}

  [[gnu::always_inline]] Arc operator*() const { return row_[index_]; }
  void operator++() { ++index_; }
  bool operator==(const Iterator& other) const { return index_ == other.index_; }

 private:
  PackedRow row_;
  size_t index_;
};

inline PackedRow::Iterator PackedRow::begin() const { return {*this, 0}; }
inline PackedRow::Iterator PackedRow::end() const { return {*this, size_}; }

// Rows of arcs in as few whole bytes as keep them exact, in scratch files once they are large. An
// arc of weight 1 among up to 16 million vertices takes three.
class PackedRows {
 public:
  uint32_t size() const { return static_cast<uint32_t>(starts_.size()); }
  uint64_t arc_count() const { return arc_count_; }

  [[gnu::always_inline]] PackedRow operator[](uint32_t row) const {
    return PackedRow(bytes_.data() + starts_[row]);
  }

  // Reading a row takes two steps, so these ask for a later row's first and a nearer one's second.
  [[gnu::always_inline]] void PrefetchPlace(uint32_t row) const {
    __builtin_prefetch(&starts_[row]);
  }
  [[gnu::always_inline]] void PrefetchArcs(uint32_t row) const {
    const uint64_t end = row + 1 < size() ? starts_[row + 1] : bytes_.size();
    Prefetch(std::span(bytes_.data() + starts_[row], end - starts_[row]));
  }

  void Add(std::span<const Arc> arcs);

  // All rows as a message, and the way to add those of one.
  std::string_view bytes() const { return {bytes_.data(), bytes_.size()}; }
  void Append(std::string_view rows);

 private:
  ScratchArray<uint64_t> starts_;
  ScratchArray<char> bytes_;
  uint64_t arc_count_ = 0;
};

// Calls `pack(job, rows)` for each job on all threads, and returns their rows in that order.
PackedRows PackInOrder(size_t jobs, const std::function<void(size_t job, PackedRows& rows)>& pack);

// Makes the rows from `begin` up to `end`, on all threads unless `work`, which is about the number
// of arcs to be read, is small. A maker starts each row with no arcs.
PackedRows PackRows(uint32_t begin, uint32_t end, uint64_t work,
                    const std::function<RowMaker()>& new_maker);

}  // namespace coterie
