#include <algorithm>

#include "absl/strings/ascii.h"

#include "common/base/status.h"
#include "offline/ingest/formats/readers.h"
#include "offline/ingest/tables/layout.h"

namespace coterie {
namespace {

// Each further line of a quoted field has the whole record split again, so their number is bounded.
constexpr size_t kMaxLinesInARow = 2000;

class DelimitedReader {
 public:
  DelimitedReader(LineReader& lines, RowSink& sink)
      : schema_(sink.schema()), lines_(lines), sink_(sink) {}

  absl::StatusOr<std::string> Read(const TableFile& file) {
    RETURN_IF_ERROR(ReadLayout(file));
    const bool has_weights = !layout_.header.empty() &&
                             schema_.roles.back().type == Role::kWeight && layout_.columns.back();
    sink_.SetWeightRules(layout_.separator, has_weights);
    const bool has_words = schema_.roles.back().type != Role::kWeight;
    max_fields_ = layout_.header.empty() && has_words && layout_.separator == ' '
                      ? layout_.width
                      : layout_.header.size();
    while (const std::optional<std::string_view> line = lines_.Next())
      RETURN_IF_ERROR(ReadRow(*line, lines_.line_number()));
    if (widest_ == 0 && !layout_.header.empty())
      return InvalidArgument(
          "the table is empty but for its header; give it rows, or leave out --{}", schema_.flag);

    sink_.Note(layout_.title_lines, "line", "skipped above the header");
    sink_.Note(comments_, "comment", "skipped");
    sink_.Note(repeated_headers_, "repeat", "of the header skipped");
    // Without a header every role has a column, whether or not any row reached it.
    if (layout_.header.empty()) {
      layout_.width = widest_;
      for (std::optional<size_t>& column : layout_.columns) {
        if (column >= widest_) column.reset();
      }
    }
    return DescribeLayout(layout_, schema_);
  }

 private:
  absl::Status ReadLayout(const TableFile& file) {
    // Enough rows to judge by, below however many comments.
    std::vector<std::string_view> sample;
    for (size_t rows = 0; rows < 100 && sample.size() < 10'000;) {
      const std::optional<std::string_view> line = lines_.Peek(sample.size());
      if (!line) break;
      sample.push_back(*line);
      if (line->find_first_of("#%") != 0 && !line->empty()) ++rows;
    }
    RETURN_IF_ERROR(lines_.status());
    ASSIGN_OR_RETURN(layout_, DetectLayout(sample, schema_, file));
    for (size_t line = 0; line < layout_.lines_before_data; ++line) lines_.Next();
    return absl::OkStatus();
  }

  absl::Status ReadRow(std::string_view line, uint64_t number) {
    const bool is_complete = fields_.Split(line, layout_.separator);
    if (fields_.empty()) return absl::OkStatus();
    if (!absl::ascii_isalnum(line[0]) && IsComment(line, fields_, layout_)) {
      ++comments_;
      return absl::OkStatus();
    }
    if (!layout_.header.empty() && fields_[0] == layout_.header[0] &&
        fields_.ToStrings() == layout_.header) {
      ++repeated_headers_;
      return absl::OkStatus();
    }
    widest_ = std::max(widest_, fields_.size());
    if (!is_complete) {
      if (const absl::Status status = JoinQuotedLines(line); !status.ok())
        return sink_.Reject(status, number);
      widest_ = std::max(widest_, fields_.size());
    }
    if (max_fields_ > 0 && fields_.size() > max_fields_) return sink_.Reject(TooWide(), number);
    std::string_view* value = row_.values.data();
    for (const std::optional<size_t>& column : layout_.columns)
      *value++ = fields_[column.value_or(SIZE_MAX)];
    row_.weight = 1;
    return sink_.Add(row_, number);
  }

  // `line` ends inside quotes. Reads on to the closing quote, and splits the whole record.
  absl::Status JoinQuotedLines(std::string_view line) {
    record_ = line;
    const size_t first_size = record_.size();
    for (size_t ahead = 0; ahead < kMaxLinesInARow && record_.size() <= kMaxLineBytes; ++ahead) {
      const std::optional<std::string_view> next = lines_.Peek(ahead);
      if (!next) break;
      record_.append("\n").append(*next);
      if (next->find('"') == std::string_view::npos || !fields_.Split(record_, layout_.separator)) {
        continue;
      }
      if (!ClosedItsOwnQuote()) break;
      for (size_t i = 0; i <= ahead; ++i) lines_.Next();
      return absl::OkStatus();
    }
    // Files with tabs are rarely quoted, so there a lone quote is taken as text.
    if (layout_.separator != '\t') {
      return InvalidArgument("a quote is never closed; close it, or double it inside quotes");
    }
    record_.resize(first_size);
    fields_.Split(record_, layout_.separator);
    return absl::OkStatus();
  }

  // Whether the opening quote has met its own closing one, and not some quote in a later row.
  bool ClosedItsOwnQuote() const {
    const auto swallows_a_row = [&](const std::string& field) {
      return layout_.separator == '\t' && field.find('\t') != std::string::npos &&
             field.find('\n') != std::string::npos;
    };
    return fields_.quoted_line_breaks() == static_cast<size_t>(std::ranges::count(record_, '\n')) &&
           std::ranges::none_of(fields_.ToStrings(), swallows_a_row);
  }

  // A row that is too wide has a separator inside a value, and so has values in wrong columns.
  absl::Status TooWide() const {
    return InvalidArgument(
        "it has {} fields where {} are expected; quote values that hold the separator, or name "
        "another with --{}-separator",
        fields_.size(), max_fields_, schema_.flag);
  }

  const Schema& schema_;
  LineReader& lines_;
  RowSink& sink_;
  Layout layout_;
  size_t max_fields_ = 0;  // 0: any number.
  Fields fields_;
  Row row_;
  std::string record_;
  uint64_t comments_ = 0;
  uint64_t repeated_headers_ = 0;
  size_t widest_ = 0;
};

}  // namespace

absl::StatusOr<std::string> ReadDelimited(LineReader& lines, const TableFile& file, RowSink& sink) {
  return DelimitedReader(lines, sink).Read(file);
}

}  // namespace coterie
