#include "storage/files/overwrite_guard.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <cstring>
#include <map>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace coterie {
namespace {

// About the longest that a writer waits before the copy starts.
constexpr std::chrono::milliseconds kPollInterval(100);

// Readers go on meanwhile, as mremap swaps the pages at once.
bool MoveToMemory(void* start, size_t bytes) {
  void* const copy =
      mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (copy == MAP_FAILED) return false;
  std::memcpy(copy, start, bytes);
  if (mremap(copy, bytes, bytes, MREMAP_MAYMOVE | MREMAP_FIXED, start) != MAP_FAILED) return true;
  munmap(copy, bytes);
  return false;
}

class Leases {
 public:
  void Add(const File& file, const std::shared_ptr<void>& start, size_t bytes) {
    struct stat about = {};
    if (fstat(file.descriptor(), &about) != 0) return;
    const std::pair inode(about.st_dev, about.st_ino);
    const std::scoped_lock lock(mutex_);
    if (!leases_.contains(inode)) {
      const int descriptor = fcntl(file.descriptor(), F_DUPFD_CLOEXEC, 0);
      // A writer's arrival is also signalled. SIGURG is ignored by default, where SIGIO would kill.
      if (fcntl(descriptor, F_SETSIG, SIGURG) != 0 || fcntl(descriptor, F_SETLEASE, F_RDLCK) != 0) {
        close(descriptor);
        return;
      }
      leases_[inode].descriptor = descriptor;
    }
    leases_[inode].mappings.emplace_back(start, bytes);
  }

  void Poll() {
    const std::scoped_lock lock(mutex_);
    for (auto lease = leases_.begin(); lease != leases_.end();)
      lease = Keep(lease->second) ? std::next(lease) : leases_.erase(lease);
  }

 private:
  struct Lease {
    int descriptor = -1;
    std::vector<std::pair<std::weak_ptr<void>, size_t>> mappings;
  };

  // Returns false once it has given the lease up, as nothing maps the file any more.
  static bool Keep(Lease& lease) {
    const bool is_wanted = fcntl(lease.descriptor, F_GETLEASE) != F_RDLCK;
    std::erase_if(lease.mappings, [&](const auto& mapping) {
      const std::shared_ptr<void> start = mapping.first.lock();
      return start == nullptr || (is_wanted && MoveToMemory(start.get(), mapping.second));
    });
    if (!lease.mappings.empty()) return true;
    fcntl(lease.descriptor, F_SETLEASE, F_UNLCK);
    close(lease.descriptor);
    return false;
  }

  std::mutex mutex_;
  std::map<std::pair<dev_t, ino_t>, Lease> leases_;
};

// Null until the guard starts. It is never destroyed, as its thread runs to the end.
std::atomic<Leases*>& ProcessLeases() {
  static std::atomic<Leases*> leases = nullptr;
  return leases;
}

}  // namespace

void GuardMappedFiles() {
  if (ProcessLeases() != nullptr) return;
  ProcessLeases() = new Leases();
  std::thread([] {
    while (true) {
      std::this_thread::sleep_for(kPollInterval);
      ProcessLeases().load()->Poll();
    }
  }).detach();
}

void GuardMapping(const File& file, const std::shared_ptr<void>& start, size_t bytes) {
  if (Leases* const leases = ProcessLeases()) leases->Add(file, start, bytes);
}

}  // namespace coterie
