#include "offline/pipeline/memory_limit.h"

#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "common/base/status.h"
#include "common/process/limits.h"
#include "common/process/process_usage.h"
#include "common/process/scratch.h"

namespace coterie {
namespace {

uint64_t BytesInUse() {
  malloc_trim(0);  // What earlier stages freed is not in use.
  return AnonymousBytes();
}

}  // namespace

uint64_t DefaultMemoryLimit(Communicator& communicator) {
  uint64_t bytes = sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
  if (const std::optional<double> group = ReadGroupLimits().memory_bytes;
      group && *group < static_cast<double>(bytes))
    bytes = static_cast<uint64_t>(*group);
  // Unlike a host's name, this is the same in all containers of one machine.
  std::string machine;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> machine;
  bytes /= std::ranges::count(communicator.Gather(machine, Communicator::kAll), machine);
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0)
    bytes = std::min<uint64_t>(bytes, limit.rlim_cur);
  return bytes;
}

absl::Status StartSpilling(const BuildOptions& options) {
  // The rest is for small objects, and for the pages of the files that are in use.
  constexpr uint64_t kPartForArrays = 2;
  const uint64_t spill_above = options.memory_limit / kPartForArrays;
  if (!options.scratch.empty()) return UseScratch(options.scratch, spill_above);
  // Unlike /tmp, this is on a disk.
  if (!UseScratch(options.out, spill_above).ok()) UseScratch("/var/tmp", spill_above).IgnoreError();
  return absl::OkStatus();
}

uint64_t MemoryLeft(uint64_t limit) { return limit - std::min(limit, BytesInUse()); }

absl::Status CheckMemory(uint64_t limit) {
  const uint64_t needed = BytesInUse();
  if (needed <= limit) return absl::OkStatus();
  return ResourceExhausted(
      "it needs {} of memory beside its scratch files, and the limit is {}; raise --memory-limit",
      ByteSize(needed), ByteSize(limit));
}

}  // namespace coterie
