#pragma once

#include <optional>
#include <span>

#include "common/base/feedback.h"

namespace coterie {

// A row of interests that waits until the scale of the table's ratings is known.
struct WaitingInterest {
  uint32_t user = 0;
  uint32_t item = 0;
  Micros time = kNoTime;
  float weight = 0;
  Sense sense = Sense::kLike;
  bool is_rating = false;
};

// The middle of the scale from 1 to the highest rating. Nothing unless that is a small scale.
std::optional<double> MiddleOfTheScale(std::span<const WaitingInterest> rows);

}  // namespace coterie
