#pragma once

#include "CLI/CLI.hpp"

#include "offline/ingest/ingest.h"
#include "offline/ingest/schema.h"

namespace coterie {

// Adds the flags of `table` and of its attributes, and those that say how its files are laid out.
// The help leaves the last to kTableFlagsHelp.
void AddTableFlags(CLI::App& app, InputTable table, TableFile& file);

// What interests and events mean, and --item-vectors.
void AddFeedbackFlags(CLI::App& app, IngestOptions& options);

inline constexpr const char* kTableFlagsHelp =
    R"(A table is a file, a folder of parts, or - for standard input. Its flag may be repeated.
It is read by its header and its own marks. To say more, with TABLE for links, items, ...:
  --TABLE-columns A,B,C       The column for each role, by name or by number from 1
  --TABLE-header yes|no       Whether the first row is a header
  --TABLE-separator SEP       tab, comma, semicolon, space, bar, ctrl-a, none, or the text itself
  --TABLE-list-separator SEP  The same, between the classes, tags or ids in one cell
  --TABLE-format FORMAT       table, postgres-text, adjacency, json-lines, networkx,
                              matrix-market, pajek, lgl, tgf, gml, graphml or gexf
  --TABLE-ignore-weights      Give each row the weight 1
  --TABLE-encoding NAME       As --encoding, for this table alone
  --TABLE-dates dmy|mdy|unix  The order of day and month, or that digits are Unix times)";

}  // namespace coterie
