#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <iterator>
#include <span>
#include <vector>

namespace coterie {

// Where some packed numbers lie in an array of bytes. It is plain data, and can be stored.
struct PackedPlace {
  uint64_t first_byte = 0;
  uint32_t size = 0;
  uint32_t width = 0;  // In bits, up to 32.
};

// Appends `numbers` to `bytes`, each in as many bits as the greatest needs.
PackedPlace Pack(std::span<const uint32_t> numbers, std::vector<uint8_t>& bytes);

// Whether every number at `place` can be read from an array of so many bytes.
bool LiesWithin(const PackedPlace& place, size_t bytes);

// A view of packed numbers. It owns nothing, as a span does not.
class PackedInts {
 public:
  class Iterator;

  PackedInts() = default;
  PackedInts(std::span<const uint8_t> bytes, const PackedPlace& place)
      : bytes_(bytes.data() + place.first_byte),
        size_(place.size),
        width_(place.width),
        mask_(static_cast<uint32_t>((uint64_t{1} << place.width) - 1)) {}

  uint32_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  [[gnu::always_inline]] uint32_t operator[](uint32_t index) const {
    static_assert(std::endian::native == std::endian::little);
    const uint64_t bit = uint64_t{first_ + index} * width_;
    uint64_t word = 0;
    std::memcpy(&word, bytes_ + (bit / 8), sizeof(word));
    return static_cast<uint32_t>(word >> (bit % 8)) & mask_;
  }

  // Those from `begin` up to `end`.
  PackedInts Slice(uint32_t begin, uint32_t end) const {
    PackedInts slice = *this;
    slice.first_ += begin;
    slice.size_ = end - begin;
    return slice;
  }

  // These are valid while the view is.
  Iterator begin() const;
  Iterator end() const;

 private:
  const uint8_t* bytes_ = nullptr;
  uint32_t first_ = 0;
  uint32_t size_ = 0;
  uint32_t width_ = 0;
  uint32_t mask_ = 0;
};

class PackedInts::Iterator {
 public:
  using iterator_category = std::input_iterator_tag;
  using value_type = uint32_t;
  using difference_type = std::ptrdiff_t;
  using pointer = void;
  using reference = uint32_t;

  Iterator() = default;
  Iterator(const PackedInts* numbers, uint32_t index) : numbers_(numbers), index_(index) {}

  uint32_t operator*() const { return (*numbers_)[index_]; }
  Iterator& operator++() {
    ++index_;
    return *this;
  }
  Iterator operator++(int) { return {numbers_, index_++}; }
  bool operator==(const Iterator& other) const { return index_ == other.index_; }

 private:
  const PackedInts* numbers_ = nullptr;
  uint32_t index_ = 0;
};

inline PackedInts::Iterator PackedInts::begin() const { return {this, 0}; }
inline PackedInts::Iterator PackedInts::end() const { return {this, size_}; }

}  // namespace coterie
