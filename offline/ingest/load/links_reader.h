#pragma once

#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"

#include "common/containers/dictionary.h"
#include "common/divided/divided_graph.h"
#include "offline/ingest/table_reader.h"

namespace coterie {

// The names that a graph's file gives, by id.
using VertexNames = absl::flat_hash_map<std::string, std::string>;

struct LinksRead {
  TableRecord record;
  DividedGraph links;
  bool is_undirected = false;
};

// Reads a table of links, of which each rank takes its turns, and ends with its share of the rows.
// `ids` and `names` must be the same on all ranks, and stay so.
absl::StatusOr<LinksRead> ReadLinksTable(InputTable table, const TableFile& file, bool all_mutual,
                                         Communicator& communicator, Dictionary& ids,
                                         VertexNames& names, const ProgressCallback& progress);

}  // namespace coterie
