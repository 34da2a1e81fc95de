#pragma once

#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "common/text/blocked_words.h"
#include "storage/versions/index_version.h"

namespace coterie {

struct ServedTables;

// What no answer shows as a label. Immutable.
struct HiddenLabels {
  BlockedWords words;
  uint32_t least_users = 1;             // Of a theme that explains a recommendation.
  ByKind<std::vector<bool>> of_graphs;  // By the number of a TreeLabels.
  std::map<std::string, std::vector<bool>> of_families;  // By the number of their pages'.
  std::vector<bool> tags;
  std::vector<bool> coi_classes;
};

// By the version's own settings, and the further `words`.
absl::StatusOr<HiddenLabels> FindHiddenLabels(const IndexVersion& version,
                                              const ServedTables& tables, BlockedWords words);

}  // namespace coterie
