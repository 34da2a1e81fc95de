#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "offline/ingest/schema.h"
#include "offline/ingest/syntax/records.h"
#include "offline/ingest/tables/values.h"

namespace coterie {

// A header is looked for below at most this many rows of title.
inline constexpr size_t kMaxTitleRows = 5;

// A file's first lines, split as a delimited table.
struct TableSample {
  std::string separator = "\t";
  size_t width = 0;                   // The usual number of fields in a row.
  size_t skipped_lines = 0;           // A line that names the separator.
  std::vector<std::string> comments;  // Those above the first row, without their marks.
  std::vector<SampleRow> rows;
  bool is_ruled =
      false;  // Whether a line of dashes is under the first row, and shows it as a header.
};

// Detects the separator, unless one is given.
TableSample SplitSample(std::span<const std::string_view> lines, const Schema& schema,
                        const std::optional<std::string>& separator,
                        Dialect dialect = Dialect::kCsv);

// Whether `line`, which splits into `fields`, is a comment. Where a row such as "#jazz,#blues"
// fills the table's `width`, it is data.
bool IsComment(std::string_view line, const Fields& fields, Separator separator, size_t width);

}  // namespace coterie
