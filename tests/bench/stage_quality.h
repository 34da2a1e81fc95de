#pragma once

#include <string>

#include "tests/support/server.h"

namespace coterie {

// Among the vertices that `topics_file` gives a topic, the mean share of each one's ten nearest by
// cosine that have its topic. The vectors are those that the index exports.
double EmbeddingPrecision(const BuiltIndex& index, const std::string& topics_file);

}  // namespace coterie
