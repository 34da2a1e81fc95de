#pragma once

#include <vector>

#include "common/index/interactions.h"

namespace coterie {

// For each k from 0, the share of the liking events that are of the user's k-th latest item again,
// among those of users who had so many. Empty if no user has two events with times.
std::vector<double> ReturnRates(const Interactions& interactions);

}  // namespace coterie
