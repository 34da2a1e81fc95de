#pragma once

#include <cstdint>
#include <ostream>

namespace coterie {

// Writes an edge list of about `edges` distinct undirected links among `vertices`.
//
// Vertices lie in nested blocks of 32, 1,024, 32,768 and so on. A link stays within its source's
// smallest block with a chance of a half, within the next with a quarter, and so on up. Numbers of
// links go by a Pareto law, and targets within a block by Zipf's. Ids and lines are shuffled, so
// that the file's order gives nothing away.
void WriteNestedBlocks(uint32_t vertices, uint64_t edges, std::ostream& out);

}  // namespace coterie
