#pragma once

#include <string>

#include "coterie/v1/manifest.pb.h"
#include "tests/support/process.h"

namespace coterie {

struct MeasuredRun {
  double seconds = 0;
  // The peaks of the process that had most, which under mpirun is a rank.
  double anonymous_bytes = 0;
  double mapped_bytes = 0;  // The pages of its mapped files that were in the page cache.
};

// Throws if it fails.
MeasuredRun RunMeasured(const Arguments& command);

v1::Manifest ManifestOf(const std::string& index);

// Of one statistic, over the stages that have it.
double GreatestStat(const v1::Manifest& manifest, const std::string& stat);
double TotalStat(const v1::Manifest& manifest, const std::string& stat);

}  // namespace coterie
