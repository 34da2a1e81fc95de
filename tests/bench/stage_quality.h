#pragma once

#include <map>
#include <set>
#include <string>

#include "tests/support/server.h"

namespace coterie {

// From ids to the topics or communities that each is in.
using Topics = std::map<std::string, std::set<std::string>>;

Topics CoraTopics();

// For up to `sample` vertices that have a topic, the mean share of the ten nearest of all vertices,
// by cosine, that have one in common with it.
double EmbeddingPrecision(const BuiltIndex& index, const Topics& topics, size_t sample);

}  // namespace coterie
