#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "offline/ingest/schema.h"
#include "offline/ingest/tables/fields.h"

namespace coterie {

// How a table lies in its file.
struct Layout {
  Separator separator = '\t';
  size_t lines_before_data = 0;  // The header, and any title above it.
  size_t title_lines = 0;
  std::vector<std::string> header;             // Empty if there is none.
  size_t width = 0;                            // The usual number of fields in a row.
  std::vector<std::optional<size_t>> columns;  // One for each of the schema's roles.
};

// Works out the layout from the file's first lines. It does not guess whether a row is a header or
// data: where it could be either, the error names the flag that settles it.
absl::StatusOr<Layout> DetectLayout(std::span<const std::string_view> lines, const Schema& schema,
                                    const TableFile& file);

// In words, as in "tabs, header; user = userID, item = artistID; ignored: day".
std::string DescribeLayout(const Layout& layout, const Schema& schema);
// The part of that after the first semicolon.
std::string DescribeColumns(const Layout& layout, const Schema& schema);

// Whether `line`, which splits into `fields`, is a comment. Where a row such as "#jazz,#blues"
// fills the table's width, it is data.
bool IsComment(std::string_view line, const Fields& fields, const Layout& layout);

// The whole of `text` as a number, with a decimal comma allowed where it cannot mark thousands.
std::optional<double> ParseNumber(std::string_view text, Separator separator);

}  // namespace coterie
