#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>

namespace coterie {

// A value for every 32-bit number, which starts as T(). Memory follows the numbers in use, a page
// of them at a time, and values never move. Any threads may call it at once, and none waits.
template <typename T>
class Slots {
 public:
  Slots() = default;
  Slots(Slots&&) = delete;
  ~Slots() {
    for (const std::atomic<Directory*>& directory : directories_) {
      const std::unique_ptr<Directory> pages(directory.load());
      for (size_t i = 0; pages != nullptr && i < pages->size(); ++i) delete (*pages)[i].load();
    }
  }

  // Null only if the value is still T().
  const T* Find(uint32_t number) const {
    const Directory* const pages =
        directories_[DirectoryOf(number)].load(std::memory_order_acquire);
    if (pages == nullptr) return nullptr;
    const Page* const page = (*pages)[PageOf(number)].load(std::memory_order_acquire);
    return page == nullptr ? nullptr : &(*page)[number % page->size()];
  }

  void Prefetch(uint32_t number) const { __builtin_prefetch(Find(number)); }

  T& operator[](uint32_t number) {
    Page& page = MakeOnce(MakeOnce(directories_[DirectoryOf(number)])[PageOf(number)]);
    return page[number % page.size()];
  }

 private:
  // Each of the three levels takes a few microseconds to fill with zeros.
  static constexpr int kPageBits = 10;
  static constexpr int kDirectoryBits = 12;
  using Page = std::array<T, 1 << kPageBits>;
  using Directory = std::array<std::atomic<Page*>, 1 << kDirectoryBits>;

  static size_t DirectoryOf(uint32_t number) { return number >> (kPageBits + kDirectoryBits); }
  static size_t PageOf(uint32_t number) { return (number >> kPageBits) % (1 << kDirectoryBits); }

  template <typename Part>
  static Part& MakeOnce(std::atomic<Part*>& slot) {
    Part* part = slot.load(std::memory_order_acquire);
    if (part == nullptr) {
      auto fresh = std::make_unique<Part>();
      if (slot.compare_exchange_strong(part, fresh.get())) part = fresh.release();
    }
    return *part;
  }

  std::array<std::atomic<Directory*>, 1 << (32 - kPageBits - kDirectoryBits)> directories_{};
};

}  // namespace coterie
