#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

#include "offline/ingest/source/line_reader.h"
#include "offline/ingest/syntax/fields.h"

namespace coterie {

// How a delimited table writes its rows.
struct Dialect {
  std::string separator = "\t";
  Quoting quoting = Quoting::kRfc4180;
  size_t exact_width = 0;  // In an export, the number of fields of an exact row. Otherwise 0.
};

// Splits lines into records. A record is a line, or several where a quoted field has line breaks.
//
// A record that obeys the dialect's quoting is read by it. One that does not is read by the other
// way to escape a quote, if it obeys that. Otherwise its stray quotes are text.
class RecordReader {
 public:
  // Both must outlive this.
  RecordReader(LineReader& lines, const Dialect& dialect) : lines_(lines), dialect_(dialect) {}

  // Moves on to the next record, which may be empty. False at the end.
  bool Next();

  // These are valid until then.
  const Fields& fields() const { return fields_; }
  uint64_t line() const { return line_; }
  std::string_view first_line() const { return first_line_; }
  bool is_exact() const { return is_exact_; }
  // Why the record cannot be a row. It is then one line.
  const absl::Status& fault() const { return fault_; }
  // Whether it obeys the dialect's own quoting.
  bool is_regular() const { return is_regular_; }

 private:
  void SplitIrregular();
  Fields::Fit JoinLines(Quoting quoting);
  void TakeJoinedLines();

  LineReader& lines_;
  const Dialect& dialect_;
  Fields fields_;
  uint64_t line_ = 0;
  std::string_view first_line_;
  bool is_exact_ = false;
  absl::Status fault_;
  bool is_regular_ = true;

  std::vector<std::string> exact_fields_;
  std::string kept_line_;  // The first line, while later ones are peeked at.
  std::string joined_;     // That and `further_lines_` of those.
  size_t further_lines_ = 0;
};

// Whether a record that starts with `line` and has so many `fields` is a comment, in a table whose
// rows have `width`. With that many it is data, as "#2001,paid," is. Only where no header row fixes
// the width, or spaces separate, must the mark also lead into an id.
bool IsComment(std::string_view line, size_t fields, Separator separator, size_t width,
               bool is_under_header);

}  // namespace coterie
