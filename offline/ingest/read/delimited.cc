#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"

#include "common/base/status.h"
#include "offline/ingest/read/readers.h"
#include "offline/ingest/syntax/records.h"

namespace coterie {
namespace {

class DelimitedReader {
 public:
  DelimitedReader(LineReader& lines, RowSink& sink)
      : lines_(lines), sink_(sink), plan_(sink.plan()), records_(lines, plan_.dialect) {
    for (const AttributeSource& source : plan_.attributes) {
      sink_.DeclareAttribute(source.name);
      cells_.push_back({.name = source.name, .type = source.type});
    }
    row_.attributes = cells_;
  }

  absl::StatusOr<std::string> Read() {
    for (size_t line = 0; line < plan_.lines_before_rows; ++line) lines_.Next();
    while (records_.Next()) {
      if (records_.is_exact() || IsData()) RETURN_IF_ERROR(Deliver());
    }
    return DescribeColumns(plan_, sink_.schema(), [&](size_t column) { return column < widest_; });
  }

 private:
  // Whether the record is a row of data. Notes what is not.
  bool IsData() {
    const Fields& fields = records_.fields();
    const std::string_view line = records_.first_line();
    if (fields.empty()) return false;
    const bool has_header = !plan_.header_row.empty();
    if (!absl::ascii_isalnum(line[0]) &&
        (IsComment(line, fields.written_size(), plan_.dialect.separator, plan_.width, has_header) ||
         (plan_.is_ruled && IsRowCount(line)))) {
      sink_.Note(1, "comment", "skipped");
      return false;
    }
    if (has_header && fields[0] == plan_.header_row[0] && fields.ToStrings() == plan_.header_row) {
      sink_.Note(1, "repeat", "of the header skipped");
      return false;
    }
    return true;
  }

  absl::Status Deliver() {
    const Fields& fields = records_.fields();
    if (!records_.fault().ok()) return sink_.Reject(records_.fault(), records_.line());
    widest_ = std::max(widest_, fields.size());
    // A row that is too wide has a separator inside a value, and so has values in wrong columns.
    if (plan_.max_fields > 0 && fields.size() > plan_.max_fields) {
      return sink_.Reject(
          InvalidArgument(
              "it has {} fields where {} are expected; quote values that hold the separator",
              fields.size(), plan_.max_fields),
          records_.line());
    }
    filler_.Fill([&](size_t column) { return fields[column]; });
    for (size_t i = 0; i < cells_.size(); ++i) cells_[i].text = fields[plan_.attributes[i].column];
    row_.is_exact = records_.is_exact();
    return sink_.AddCells(row_, records_.line());
  }

  LineReader& lines_;
  RowSink& sink_;
  const TablePlan& plan_;
  RecordReader records_;
  size_t widest_ = 0;
  Row row_;
  RowFiller filler_{plan_, sink_.schema(), row_};
  std::vector<AttributeCell> cells_;  // Of `row_`.
};

}  // namespace

absl::StatusOr<std::string> ReadDelimited(LineReader& lines, RowSink& sink) {
  return DelimitedReader(lines, sink).Read();
}

}  // namespace coterie
