#pragma once

#include "absl/status/status.h"

#include "coterie/v1/manifest.pb.h"
#include "offline/pipeline/build_options.h"

namespace coterie {

// A build's settings, as the manifest's `parameters`.
void RecordParameters(const BuildOptions& options, v1::Manifest& manifest);

// Sets those that shape the index, and leaves the others, such as the threads.
absl::Status RestoreParameters(const v1::Manifest& manifest, BuildOptions& options);

}  // namespace coterie
