#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/match.h"

#include "common/base/strings.h"
#include "offline/ingest/schema.h"
#include "offline/ingest/syntax/attribute_cells.h"
#include "offline/ingest/syntax/dates.h"
#include "offline/ingest/syntax/lists.h"
#include "offline/ingest/syntax/numbers.h"
#include "offline/ingest/syntax/records.h"

namespace coterie {

enum class Format : uint8_t {
  kTable,  // Delimited, in any dialect.
  kJsonLines,
  kAdjacency,
  kNetworkX,
  kMatrixMarket,
  kPajek,
  kLgl,
  kTgf,
  kGml,
  kXml,  // GraphML or GEXF, as its root says.
};

struct AttributeSource {
  std::string name;
  size_t column = 0;
  CellType type = CellType::kUntyped;
};

// How a file is read. It is made before any row is loaded, and the readers decide nothing more.
struct TablePlan {
  Format format = Format::kTable;
  bool is_parquet = false;  // Its rows come as JSON Lines.
  bool has_arrays = false;  // Whether the lines of JSON are arrays, and not objects.
  bool is_undirected = false;
  bool ignores_weights = false;

  // Where the rows are.
  Dialect dialect;
  size_t lines_before_rows = 0;
  std::vector<std::string> header_row;  // As it is written. Empty unless a row is the header.
  bool is_ruled = false;                // Whether a line of dashes is under that.
  size_t width = 0;                     // The number of fields in a row.
  size_t max_fields = 0;                // More are a bad row. 0: any number.

  // One for each column, or none. In JSON Lines, those past `width` are keys that the first rows
  // lack and a later row may have, as HeaderKey spells them.
  std::vector<std::string> names;
  // For each role, and then each extra, its columns. A row takes the first that it fills.
  std::vector<std::vector<size_t>> columns;
  std::optional<size_t> direction_column;  // Gephi's Type, which may be Undirected.
  std::vector<AttributeSource> attributes;
  // For a format whose edges have attributes: the names of those that may be the weight.
  std::vector<std::string> weight_names;

  // How the cells are spelled.
  ListStyle lists;            // Of the schema's list role.
  bool may_be_lists = false;  // Whether a separator there that is not split deserves a notice.
  NumberStyle weights;
  DateStyle dates = DateStyle::kPlain;

  // The first row of data that the plan was made by. Empty if there was none.
  std::vector<std::string> first_row;
  std::vector<std::string> notices;
  // What a refusal ends with: the numbered columns, three rows, and the flag to fill in.
  std::string column_help;

  bool is_export() const { return dialect.exact_width > 0; }
  bool MayBeWeight(std::string_view attribute) const {
    return std::ranges::any_of(weight_names, [&](const std::string& name) {
      return absl::EqualsIgnoreCase(name, ToAbsl(attribute));
    });
  }
};

// What a message says of rows that have another shape than a table's.
inline constexpr std::string_view kSeeRecipes =
    "the manual has recipes that reshape rows, in docs/recipes.md";

// The plan of a table or of JSON Lines in words, as in "tabs, header; user = userID, item =
// artistID; ignored: day". It leaves out the columns that no row has reached.
std::string DescribeColumns(const TablePlan& plan, const Schema& schema,
                            const std::function<bool(size_t column)>& is_reached);

}  // namespace coterie
