// Formats that split into fields as a delimited table does, and are told only by how their values
// lie. Each function is true if the sample has its shape.
#pragma once

#include "offline/ingest/formats/file_sample.h"

namespace coterie {

// The numbers of vertices and edges, and then on line i the neighbors of vertex i.
bool IsMetis(const FileSample& sample);
// NetworkX's: a vertex and its degree, and then a line for each neighbor.
bool IsMultilineAdjacency(const FileSample& sample);
// "# vertex" above its neighbors, where that cannot be a list of links with comments.
bool IsLgl(const FileSample& sample);
// Distinct vertices, a line "#", and edges between them.
bool IsTgf(const FileSample& sample);
// A cell for each pair, with or without labels. One-hot tables and pivot tables are such.
bool IsMatrix(const FileSample& sample);
// Rows that go on with any number of ids, as adjacency lists and baskets do.
bool IsRagged(const FileSample& sample);

// The ids in a line of adjacency lists. They point into `line` or `fields`.
void SplitAdjacencyLine(std::string_view line, Separator separator, Fields& fields,
                        std::vector<std::string_view>& ids);

}  // namespace coterie
