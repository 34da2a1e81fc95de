#pragma once

#include <cstdint>

namespace coterie {

// With so much that the version being served lacks, a server takes only removals.
struct PendingLimits {
  uint64_t changes = 2'000'000;
  uint64_t bytes = uint64_t{1} << 30;  // Above what so many changes of the usual size take.
};

}  // namespace coterie
