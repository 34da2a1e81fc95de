#pragma once

#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"

#include "common/base/ids.h"

namespace coterie {

struct IndexVersion;

struct ExportOptions {
  std::string table;
  std::optional<Kind> graph;  // Default: that of the items if the table has one, else the users'.
  bool as_csv = false;
};

// What `coterie-index export --table` accepts.
std::vector<std::string> ExportNames();

// Writes one table as text.
absl::Status Export(const IndexVersion& version, const ExportOptions& options, std::ostream& out);

}  // namespace coterie
