#pragma once

#include "common/index/interests.h"
#include "offline/dataset.h"

namespace coterie {

// If no item is given a class, each item's three most used tags serve as its classes, and take
// their places in the taxonomy where it names them.
//
// A taxonomy's root says nothing, and is left out, if it is the only root, or if no item is given
// it directly. Roots such as "jazz" beside "rock" stay.
InterestModel MakeInterestModel(const Dataset& dataset, const Graph& interests);

}  // namespace coterie
