#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "common/graph/graph.h"

namespace coterie {

// Packs arcs that are sorted by target: the gaps between targets and whole weights as varints.
std::string EncodeArcs(std::span<const Arc> arcs);

// Fails with DATA_LOSS unless every target is below `targets` and every weight is positive.
absl::StatusOr<std::vector<Arc>> DecodeArcs(std::string_view bytes, uint32_t targets);

}  // namespace coterie
