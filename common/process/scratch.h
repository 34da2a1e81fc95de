#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <string>
#include <utility>

#include "absl/status/status.h"

// Large arrays in mapped files, which the system can page out. Such a file has no name, so it goes
// with its array or its process, however that ends.
//
// This works through operator new, in the programs that link large_pages.cc. Elsewhere, and until
// UseScratch is called, every array is in memory.
namespace coterie {

// From this size on, an array gets huge pages, and may be a file.
inline constexpr size_t kLargeArrayBytes = size_t{2} << 20;

// From now on a large array is a file in `folder` if the process would otherwise hold over
// `spill_above` bytes of anonymous memory. Call before any thread starts.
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

// For operator new. Null if a large array of this size belongs in memory.
void* MapScratchFile(size_t bytes);
// For operator delete. False if `memory` is not from MapScratchFile.
bool UnmapScratchFile(void* memory);

}  // namespace coterie
