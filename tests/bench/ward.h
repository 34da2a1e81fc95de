#pragma once

#include <vector>

#include "server/snapshot/snapshot.h"
#include "tests/bench/cases.h"

namespace coterie {

// The mean ARI of Ward's clustering of each need's vectors, at the one distance threshold that
// suits these cases best. That is chosen with the answers in view, so it errs on Ward's side.
double BestWardAri(const Snapshot& snapshot, const std::vector<Case>& cases);

}  // namespace coterie
