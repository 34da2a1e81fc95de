#pragma once

#include <cstdint>
#include <iosfwd>

#include "absl/status/statusor.h"

#include "common/base/stop_check.h"
#include "server/evaluate/evaluation.h"
#include "storage/files/files.h"

namespace coterie {

struct EvaluateOptions {
  Path index;
  uint32_t users = 10'000;  // The most that it asks for.
  uint64_t seed = 1;
};

// Scores recommendations and facets on the input that the published version keeps, which it does
// not change. It tells `progress` of each step.
absl::StatusOr<Evaluation> Evaluate(const EvaluateOptions& options, std::ostream& progress,
                                    const StopCheck& stop);

}  // namespace coterie
