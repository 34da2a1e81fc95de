#pragma once

#include <cstring>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>

#include "common/containers/array.h"
#include "common/process/scratch.h"

namespace coterie {

// A growing array of plain values, which is a scratch file once it is large. It is for what grows
// with the edges or with the vectors.
template <typename T>
  requires std::is_trivially_copyable_v<T>
class ScratchArray {
 public:
  // A word can be read from any byte of the array.
  static constexpr size_t kPaddingBytes = sizeof(uint64_t);

  ScratchArray() = default;
  explicit ScratchArray(size_t size) { Extend(size); }
  ScratchArray(ScratchArray&& other) noexcept { *this = std::move(other); }
  ScratchArray& operator=(ScratchArray&& other) noexcept {
    bytes_ = std::move(other.bytes_);
    size_ = std::exchange(other.size_, 0);
    return *this;
  }

  size_t size() const { return size_; }
  T* data() { return reinterpret_cast<T*>(bytes_.data()); }
  const T* data() const { return reinterpret_cast<const T*>(bytes_.data()); }
  T& operator[](size_t i) { return data()[i]; }
  const T& operator[](size_t i) const { return data()[i]; }
  std::span<T> span() { return {data(), size_}; }
  std::span<const T> span() const { return {data(), size_}; }

  // Adds `count` values of zero bytes, and returns the first.
  T* Extend(size_t count) {
    if (count > 0) bytes_.Reserve(((size_ + count) * sizeof(T)) + kPaddingBytes);
    return data() + std::exchange(size_, size_ + count);
  }

  void Append(std::span<const T> values) {
    if (values.empty()) return;
    std::memcpy(static_cast<void*>(Extend(values.size())), values.data(), values.size_bytes());
  }

  Array<T> Freeze() && {
    const auto owner = std::make_shared<const ScratchArray>(std::move(*this));
    return Array<T>(owner->span(), owner);
  }

 private:
  ScratchBytes bytes_;
  size_t size_ = 0;
};

}  // namespace coterie
