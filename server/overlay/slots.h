#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstdint>
#include <memory>

namespace coterie {

// A value for every 32-bit number, which starts as T(). Memory follows the highest number in use,
// and values never move. Any threads may call it at once, and none waits.
template <typename T>
class Slots {
 public:
  Slots() = default;
  Slots(Slots&&) = delete;
  ~Slots() {
    for (const std::atomic<T*>& segment : segments_) delete[] segment.load();
  }

  // Null only if the value is still T().
  const T* Find(uint32_t number) const {
    const T* const values = segments_[SegmentOf(number)].load(std::memory_order_acquire);
    return values == nullptr ? nullptr : values + PlaceOf(number);
  }

  T& operator[](uint32_t number) {
    std::atomic<T*>& segment = segments_[SegmentOf(number)];
    T* values = segment.load(std::memory_order_acquire);
    if (values == nullptr) {
      auto fresh = std::make_unique<T[]>(kFirstSize << SegmentOf(number));
      if (segment.compare_exchange_strong(values, fresh.get())) values = fresh.release();
    }
    return values[PlaceOf(number)];
  }

 private:
  // Each segment is twice as large as the one before.
  static constexpr int kFirstBits = 10;
  static constexpr uint64_t kFirstSize = 1 << kFirstBits;

  static size_t SegmentOf(uint32_t number) {
    return std::bit_width(number + kFirstSize) - kFirstBits - 1;
  }
  static size_t PlaceOf(uint32_t number) {
    return number + kFirstSize - std::bit_floor(number + kFirstSize);
  }

  std::array<std::atomic<T*>, 33 - kFirstBits> segments_{};
};

}  // namespace coterie
