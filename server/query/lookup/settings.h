#pragma once

#include <cstddef>
#include <cstdint>

namespace coterie {

// The numbers that shape the search for a name. All are unmeasured choices.
struct LookupSettings {
  static constexpr uint32_t kMaxNearMatches = 5;  // For a query that matches nothing.
  // Nobody mistypes a name this long, and the search recurses once for each byte.
  static constexpr size_t kMaxTypedBytes = 256;
  // A shorter prefix starts too many names to mean one.
  static constexpr size_t kMinPrefixBytes = 3;
  static constexpr uint32_t kMaxCompletions = 10'000;  // So that a common prefix is no scan of all.
  // Of the entities that live changes have named, since each page reads them all.
  static constexpr size_t kMaxNamedAnew = 1000;
};

}  // namespace coterie
