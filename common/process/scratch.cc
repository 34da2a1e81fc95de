#include "common/process/scratch.h"

#include <fcntl.h>
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <map>
#include <mutex>
#include <system_error>

#include "common/base/status.h"
#include "common/process/aligned_mapping.h"
#include "common/process/process_usage.h"

namespace coterie {
namespace {

struct ScratchFiles {
  std::string folder;
  uint64_t spill_above = 0;

  std::recursive_mutex mutex;  // Erasing an entry comes back here, through operator delete.
  std::map<void*, size_t> sizes;
  uint64_t bytes = 0;
  uint64_t peak = 0;

  void Count(size_t before, size_t now) {
    const std::scoped_lock lock(mutex);
    bytes = bytes - before + now;
    peak = std::max(peak, bytes);
  }
};

// Null until UseScratch. It is never destroyed, as arrays are freed to the very end.
ScratchFiles*& ProcessFiles() {
  static ScratchFiles* files = nullptr;
  return files;
}

// -1 with errno on a failure.
int OpenNamelessFile(const std::string& folder) {
  const int nameless = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (nameless >= 0 || errno != EOPNOTSUPP) return nameless;
  std::string path = folder + "/.scratch-XXXXXX";
  const int named = mkostemp(path.data(), O_CLOEXEC);
  if (named >= 0) unlink(path.c_str());
  return named;
}

[[noreturn]] void ThrowNoRoom(size_t bytes, int error) {
  throw ScratchError(fmt::format(
      "cannot add a file of {} to {}: {}; free some disk space, or give --scratch another folder",
      ByteSize(bytes), ProcessFiles()->folder, std::generic_category().message(error)));
}

// Lengthens `file` from `had` to `bytes`, and maps it all. Null with errno on a failure. The blocks
// are taken now, since a full disk would otherwise show later, as a SIGBUS.
void* LengthenAndMap(int file, size_t had, size_t bytes) {
  if (file < 0) return nullptr;
  errno = posix_fallocate(file, static_cast<off_t>(had), static_cast<off_t>(bytes - had));
  void* const place = errno == 0 ? ReserveAligned(bytes) : nullptr;
  if (place == nullptr) return nullptr;
  if (mmap(place, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, file, 0) == MAP_FAILED) {
    munmap(place, bytes);
    return nullptr;
  }
  madvise(place, bytes, MADV_HUGEPAGE);
  ProcessFiles()->Count(had, bytes);
  return place;
}

}  // namespace

absl::Status UseScratch(const std::string& folder, uint64_t spill_above) {
  const int probe = OpenNamelessFile(folder);
  if (probe < 0) {
    return FailedPrecondition("cannot make a file in {}: {}; give --scratch a folder to write in",
                              folder, std::generic_category().message(errno));
  }
  close(probe);
  // Or malloc would keep freed arrays of up to 32 MiB.
  mallopt(M_MMAP_THRESHOLD, kLargeArrayBytes);
  ProcessFiles() = new ScratchFiles{.folder = folder, .spill_above = spill_above};
  return absl::OkStatus();
}

uint64_t TakePeakOfScratch() {
  ScratchFiles* const files = ProcessFiles();
  if (files == nullptr) return 0;
  const std::scoped_lock lock(files->mutex);
  return std::exchange(files->peak, files->bytes);
}

int OpenScratchFile() {
  return OpenNamelessFile(ProcessFiles() != nullptr ? ProcessFiles()->folder : P_tmpdir);
}

ScratchBytes::~ScratchBytes() {
  if (file_ < 0) {
    delete[] data_;
    return;
  }
  munmap(data_, capacity_);
  close(file_);
  ProcessFiles()->Count(capacity_, 0);
}

void ScratchBytes::Swap(ScratchBytes& other) noexcept {
  std::swap(data_, other.data_);
  std::swap(capacity_, other.capacity_);
  std::swap(file_, other.file_);
}

void ScratchBytes::Grow(size_t bytes) {
  if (bytes < kLargeArrayBytes || ProcessFiles() == nullptr) {
    ScratchBytes grown;
    grown.capacity_ = std::max(bytes, 2 * capacity_);
    grown.data_ = new std::byte[grown.capacity_]();
    std::copy_n(data_, capacity_, grown.data_);
    Swap(grown);
    return;
  }
  // A file grows where it is, so small steps cost little.
  constexpr size_t kStepsToDouble = 8;
  bytes = std::max(bytes, capacity_ + (capacity_ / kStepsToDouble));
  bytes = (bytes + kHugePageBytes - 1) / kHugePageBytes * kHugePageBytes;
  const bool is_new = file_ < 0;
  const int file = is_new ? OpenScratchFile() : file_;
  auto* const place = static_cast<std::byte*>(LengthenAndMap(file, is_new ? 0 : capacity_, bytes));
  if (place == nullptr) {
    const int error = errno;
    if (is_new) close(file);
    ThrowNoRoom(bytes, error);
  }
  if (is_new) {
    std::copy_n(data_, capacity_, place);
    delete[] data_;
  } else {
    munmap(data_, capacity_);
  }
  data_ = place;
  capacity_ = bytes;
  file_ = file;
}

void* MapScratchFile(size_t bytes) {
  ScratchFiles* const files = ProcessFiles();
  if (files == nullptr || AnonymousBytes() + bytes <= files->spill_above) return nullptr;
  const int file = OpenScratchFile();
  void* const place = LengthenAndMap(file, 0, bytes);
  const int error = errno;
  close(file);
  if (place == nullptr) ThrowNoRoom(bytes, error);
  const std::scoped_lock lock(files->mutex);
  files->sizes[place] = bytes;
  return place;
}

bool UnmapScratchFile(void* memory) {
  ScratchFiles* const files = ProcessFiles();
  if (files == nullptr) return false;
  const std::scoped_lock lock(files->mutex);
  const auto file = files->sizes.extract(memory);
  if (file.empty()) return false;
  munmap(memory, file.mapped());
  files->Count(file.mapped(), 0);
  return true;
}

}  // namespace coterie
