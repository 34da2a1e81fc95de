#include "common/process/scratch.h"

#include <fcntl.h>
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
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

// Returns 0, or an error number. The blocks are taken now, since a full disk would otherwise show
// later, as a SIGBUS.
int MapNewFile(const std::string& folder, void* place, size_t bytes) {
  const int file = OpenNamelessFile(folder);
  if (file < 0) return errno;
  int error = posix_fallocate(file, 0, static_cast<off_t>(bytes));
  if (error == 0 &&
      mmap(place, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, file, 0) == MAP_FAILED)
    error = errno;
  close(file);
  return error;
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

void* MapScratchFile(size_t bytes) {
  ScratchFiles* const files = ProcessFiles();
  if (files == nullptr || AnonymousBytes() + bytes <= files->spill_above) return nullptr;
  void* const place = ReserveAligned(bytes);
  if (place == nullptr) throw std::bad_alloc();
  if (const int error = MapNewFile(files->folder, place, bytes); error != 0) {
    munmap(place, bytes);
    throw ScratchError(
        fmt::format("cannot add a file of {} to {}: {}; free some disk space, or give --scratch "
                    "another folder",
                    ByteSize(bytes), files->folder, std::generic_category().message(error)));
  }
  madvise(place, bytes, MADV_HUGEPAGE);
  const std::scoped_lock lock(files->mutex);
  files->sizes[place] = bytes;
  files->peak = std::max(files->peak, files->bytes += bytes);
  return place;
}

bool UnmapScratchFile(void* memory) {
  ScratchFiles* const files = ProcessFiles();
  if (files == nullptr) return false;
  const std::scoped_lock lock(files->mutex);
  const auto file = files->sizes.extract(memory);
  if (file.empty()) return false;
  munmap(memory, file.mapped());
  files->bytes -= file.mapped();
  return true;
}

}  // namespace coterie
