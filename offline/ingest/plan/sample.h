// A file's first rows, which a plan is made by.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "offline/ingest/schema.h"
#include "offline/ingest/source/line_reader.h"
#include "offline/ingest/syntax/numbers.h"
#include "offline/ingest/syntax/records.h"

namespace coterie {

inline constexpr size_t kSampleRows = 1000;
// A header is looked for below at most this many rows of title.
inline constexpr size_t kMaxTitleRows = 5;

struct SampleRow {
  size_t line = 0;  // From 1.
  size_t last_line = 0;
  std::string text;  // Its first line, trimmed.
  std::vector<std::string> fields;
  size_t written_size = 0;  // With the empty fields at the end, which `fields` lacks.
  bool is_ruled = false;    // Whether a line of dashes is under it.

  // Empty past the last field.
  std::string_view operator[](size_t column) const {
    return column < fields.size() ? std::string_view(fields[column]) : std::string_view();
  }
};
using SampleRows = std::span<const SampleRow>;

// The start of a file, split as a delimited table.
struct Sample {
  Dialect dialect;
  size_t width = 0;          // The commonest number of fields.
  size_t skipped_lines = 0;  // A line that names the separator.
  size_t lines = 0;
  size_t irregular_records = 0;    // Those that break the quoting.
  bool is_whole = false;           // Whether those are all that the file has.
  bool has_bad_line = false;       // Whether the next is too long, or is not text.
  std::vector<SampleRow> records;  // All but empty ones, and an export's exact rows.
  std::vector<SampleRow> rows;     // Those that are no comments, as far as is known with no header.
};

// RFC 4180 gives way to backslashes if more of the records obey those.
Sample TakeSample(const Head& head, const Dialect& dialect, size_t max_rows = kSampleRows);

// That of a `sep=` line, or the one that splits a header into known names, or else the likeliest
// of those that split the rows alike.
std::string FindSeparator(const Head& head, const Schema& schema);

// The cells of `column` that are not null.
using Cells = std::vector<std::string_view>;
Cells CellsOf(SampleRows rows, size_t column);
bool AreDistinct(const Cells& cells);

inline constexpr double kMajority = 0.51;

// Whether there are `values`, and at least that `share` of them pass `test`.
template <typename Values, typename Test>
bool MostAre(const Values& values, const Test& test, double share = kNearlyAll) {
  double allowed = (1 - share) * static_cast<double>(values.size());
  for (const auto& value : values) {
    if (!test(value) && --allowed < 0) return false;
  }
  return !values.empty();
}

}  // namespace coterie
