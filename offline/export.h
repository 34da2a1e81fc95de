#pragma once

#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

#include "common/ids.h"
#include "storage/index_version.h"

namespace coterie {

// What `coterie-index export --table` accepts.
std::vector<std::string> ExportNames();

// Writes one table as text. With no `graph`, that of the items if there is one, else the users'.
absl::Status Export(const IndexVersion& version, std::string_view table, std::optional<Kind> graph,
                    std::ostream& out);

}  // namespace coterie
