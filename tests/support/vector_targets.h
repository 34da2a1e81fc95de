#pragma once

#include "gtest/gtest.h"
#include "hwy/targets.h"

namespace coterie {

// Runs `body` once with each instruction set that this machine has, the scalar one included.
template <typename Body>
void ForEachVectorTarget(Body body) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    body();
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace coterie
