#pragma once

#include <string_view>

#include "common/index/coi.h"
#include "storage/tables.h"

namespace coterie {

// The typed table behind communities of interest.
struct CoiTable {
  static constexpr std::string_view kName = "coi";
  static absl::Status Write(DatabaseWriter& database, const CoiData& data);

  // Fails with FAILED_PRECONDITION if the stage did not run.
  static absl::StatusOr<CoiData> Read(const IndexVersion& version);
};

}  // namespace coterie
