#pragma once

#include <vector>

#include "coterie/v1/personalized.pb.h"
#include "tests/bench/engine.h"

namespace coterie {

// These time `count` needs of 50 vertices, in milliseconds. Half are drawn from the whole graph,
// and half from one region of it.
std::vector<double> CutTimes(const Engine& engine, v1::PruningMethod method, int count);
std::vector<double> FacetsTimes(const Engine& engine, int count);

}  // namespace coterie
