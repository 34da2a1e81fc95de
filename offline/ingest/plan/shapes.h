// Formats that split into fields as a delimited table does, and are told only by how their values
// lie. Each function is true if the sample has its shape.
#pragma once

#include <string_view>

#include "offline/ingest/plan/sample.h"

namespace coterie {

// "# vertex" above its neighbors, where that cannot be a list of links with comments.
bool IsLgl(const Sample& sample);
// Distinct vertices, a line "#", and edges between them. The vertices may outlast a sample.
bool IsTgf(std::string_view text);
// The numbers of vertices and edges, and then on line i the neighbors of vertex i.
bool IsMetis(const Sample& sample);
// NetworkX's: a vertex and its degree, and then a line for each neighbor.
bool IsMultilineAdjacency(const Sample& sample);
// A cell for each pair, with or without labels. One-hot tables and pivot tables are such.
bool IsMatrix(const Sample& sample, const Schema& schema);
// Rows that go on with any number of ids, as adjacency lists and baskets do.
bool IsRagged(const Sample& sample, const Schema& schema);

}  // namespace coterie
