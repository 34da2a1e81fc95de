#pragma once

#include <string>

#include "absl/status/statusor.h"

#include "coterie/v1/manifest.pb.h"

namespace coterie {

// Writes how a build went, for the textfile collector of Prometheus's node exporter. The names are
// public; see docs/operations.md.
absl::Status WriteBuildMetrics(const std::string& path, const absl::StatusOr<v1::Manifest>& build,
                               double seconds);

}  // namespace coterie
