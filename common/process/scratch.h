#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <string>
#include <utility>

#include "absl/status/status.h"

// Large arrays in mapped files, which the system can page out. Such a file has no name, so it goes
// with its array or its process, however that ends. Until UseScratch is called, every array is in
// memory.
namespace coterie {

// From this size on, an array gets huge pages, and may be a file.
inline constexpr size_t kLargeArrayBytes = size_t{2} << 20;

// From now on a large ScratchBytes is a file in `folder`. In the programs that link large_pages.cc
// so is any other large array, if the process would otherwise hold over `spill_above` bytes of
// anonymous memory. Call before any thread starts.
absl::Status UseScratch(const std::string& folder, uint64_t spill_above);

// The most that those files have taken at once, since the last call.
uint64_t TakePeakOfScratch();

// What an allocation throws if its file cannot be made.
class ScratchError : public std::bad_alloc {
 public:
  explicit ScratchError(std::string message) : message_(std::move(message)) {}
  const char* what() const noexcept override { return message_.c_str(); }

 private:
  std::string message_;
};

// Opens a new file with no name in the scratch folder. Returns its descriptor, or -1 with errno.
int OpenScratchFile();

// Bytes that can grow, and are a scratch file once they are large. Growing may move them, and
// throws ScratchError if the disk is full.
class ScratchBytes {
 public:
  ScratchBytes() = default;
  ScratchBytes(ScratchBytes&& other) noexcept { Swap(other); }
  ScratchBytes& operator=(ScratchBytes other) noexcept {
    Swap(other);
    return *this;
  }
  ~ScratchBytes();

  std::byte* data() const { return data_; }

  // Makes room for at least so many. New ones are zero.
  void Reserve(size_t bytes) {
    if (bytes > capacity_) Grow(bytes);
  }

 private:
  void Grow(size_t bytes);
  void Swap(ScratchBytes& other) noexcept;

  std::byte* data_ = nullptr;
  size_t capacity_ = 0;
  int file_ = -1;
};

// For operator new. Null if a large array of this size belongs in memory.
void* MapScratchFile(size_t bytes);
// For operator delete. False if `memory` is not from MapScratchFile.
bool UnmapScratchFile(void* memory);

}  // namespace coterie
