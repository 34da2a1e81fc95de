#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

#include "offline/ingest/plan/attribute_columns.h"
#include "offline/ingest/plan/column_names.h"
#include "offline/ingest/plan/sample.h"
#include "offline/ingest/schema.h"
#include "offline/ingest/syntax/dates.h"
#include "offline/ingest/syntax/lists.h"
#include "offline/ingest/syntax/numbers.h"
#include "offline/ingest/tables/cures.h"

namespace coterie {

// How a table lies in its file.
struct TableLayout {
  std::string separator = "\t";
  size_t lines_before_data = 0;  // The header, and any title above it.
  size_t title_lines = 0;
  Names header;  // Empty if there is none.
  bool is_header_commented = false;
  bool has_nested_keys = false;  // Whether the names are those of JSON at any depth.
  Names first_row;               // The header as it is written, or else the first row of data.
  size_t width = 0;              // The usual number of fields in a row.
  size_t max_fields = 0;         // More are a bad row. 0: any number.
  Columns columns;
  Columns extras;  // For Schema::extras.
  // Roles, each with a column that it takes in a row where the earlier ones are empty.
  std::vector<std::pair<size_t, size_t>> fallbacks;
  ListStyle list_style;         // Of the schema's list role.
  bool may_have_lists = false;  // Whether a separator there that is not split deserves a notice.
  std::optional<size_t> direction_column;  // Gephi's Type, which is Directed or Undirected.
  bool may_be_tgf = false;                 // Its first rows could be a long list of vertices.
  NumberStyle weight_style;
  DateStyle date_style = DateStyle::kUnknown;
  std::vector<AttributeSource> attributes;
  std::vector<std::string> notices;
  Cures column_cures;  // For rows that turn out not to fit the columns.

  bool has_header_row() const { return !header.empty() && !is_header_commented; }
};

// Works out the layout of a file from its first rows. Fails, with cures, where that would be a
// guess.
absl::StatusOr<TableLayout> DetectLayout(const TableSample& sample, const Schema& schema,
                                         const TableFile& file);

// The layout of a file that goes on where one of the layout `first` ended, with or without
// repeating its header. Fails if the rows look like another table's.
absl::StatusOr<TableLayout> ContinueLayout(const TableLayout& first, const TableSample& sample,
                                           const Schema& schema, const TableFile& file);

// In words, as in "tabs, header; user = userID, item = artistID; ignored: day".
std::string DescribeLayout(const TableLayout& layout, const Schema& schema);
// The part of that after the first semicolon.
std::string DescribeColumns(const TableLayout& layout, const Schema& schema);

}  // namespace coterie
