#include "offline/ingest/table_reader.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "common/ids.h"
#include "common/status.h"
#include "offline/ingest/fields.h"
#include "offline/ingest/layout.h"
#include "offline/ingest/line_reader.h"

namespace coterie {
namespace {

// Weights are kept as floats. Within these bounds, their sums and shares stay finite.
constexpr double kMinWeight = 1e-30;
constexpr double kMaxWeight = 1e25;

class TableReader {
 public:
  TableReader(const Schema& schema, LineReader lines) : schema_(schema), lines_(std::move(lines)) {}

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

  absl::Status ReadRows(const RowVisitor& visit, const ProgressCallback& progress) {
    while (const std::optional<std::string_view> line = lines_.Next()) {
      const uint64_t line_number = lines_.line_number();
      if (absl::Status status = ReadRow(*line, visit); !status.ok()) {
        return At(fmt::format("line {}", line_number), status);
      }
      if (line_number % 65'536 == 0) progress(lines_.source().Fraction());
    }
    RETURN_IF_ERROR(lines_.status());
    if (rows_ > 0) return absl::OkStatus();
    return InvalidArgument("the table is empty{}; give it rows, or leave out --{}",
                           layout_.header.empty() ? "" : " but for its header", schema_.flag);
  }

  v1::Manifest::Input Record() {
    v1::Manifest::Input input;
    input.set_sha256(lines_.source().Sha256());
    input.set_bytes(lines_.source().bytes_read());
    input.set_rows(rows_);
    // Without a header every role has a column, whether or not any row reached it.
    if (layout_.header.empty()) {
      layout_.width = widest_;
      for (std::optional<size_t>& column : layout_.columns) {
        if (column >= widest_) column.reset();
      }
    }
    input.set_layout(fmt::format("{}{}, {}", lines_.source().gzipped() ? "gzip, " : "",
                                 lines_.encoding(), DescribeLayout(layout_, schema_)));
    if (const uint64_t count = lines_.windows_1252_lines(); count > 0) {
      input.add_notices(
          fmt::format("{} not in UTF-8, read as Windows-1252; --encoding names another",
                      Counted(count, "line")));
    }
    AddNotice(input, layout_.title_lines, "line", "skipped above the header");
    AddNotice(input, comments_, "comment", "skipped");
    AddNotice(input, repeated_headers_, "repeat", "of the header skipped");
    return input;
  }

 private:
  absl::Status ReadRow(std::string_view line, const RowVisitor& visit) {
    const bool is_complete = fields_.Split(line, layout_.separator);
    if (fields_.empty()) return absl::OkStatus();
    if (IsComment(line, fields_, layout_)) {
      ++comments_;
      return absl::OkStatus();
    }
    if (!is_complete) RETURN_IF_ERROR(JoinQuotedLines(line));
    if (!layout_.header.empty() && fields_[0] == layout_.header[0] &&
        fields_.ToStrings() == layout_.header) {
      ++repeated_headers_;
      return absl::OkStatus();
    }
    RETURN_IF_ERROR(CheckWidth());
    Row row;
    for (size_t role = 0; role < layout_.columns.size(); ++role) {
      if (const std::optional<size_t> column = layout_.columns[role]) {
        row.values[role] = fields_[*column];
        RETURN_IF_ERROR(CheckValue(schema_.roles[role], row.values[role], row.weight));
      }
    }
    ++rows_;
    widest_ = std::max(widest_, fields_.size());
    visit(row);
    return absl::OkStatus();
  }

  // `line` ends inside quotes. Reads on to the closing quote, and splits the whole record.
  absl::Status JoinQuotedLines(std::string_view line) {
    record_ = line;
    const size_t first_size = record_.size();
    for (size_t ahead = 0; record_.size() <= kMaxLineBytes; ++ahead) {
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
  absl::Status CheckWidth() const {
    const bool has_words = schema_.roles.back().type != Role::kWeight;
    size_t limit = layout_.header.size();
    if (layout_.header.empty() && has_words && layout_.separator == ' ') limit = layout_.width;
    if (limit == 0 || fields_.size() <= limit) return absl::OkStatus();
    return InvalidArgument(
        "it has {} fields where {} are expected; quote values that hold the separator, or name "
        "another with --{}-separator",
        fields_.size(), limit, schema_.flag);
  }

  absl::Status CheckValue(const Role& role, std::string_view value, float& weight) const {
    if (role.type == Role::kText) return absl::OkStatus();
    if (role.type == Role::kWeight) {
      return value.empty() && layout_.header.empty() ? absl::OkStatus()
                                                     : ParseWeight(value, weight);
    }
    if (value.empty() && role.type == Role::kId) {
      return InvalidArgument("the {} is missing; each row needs {}", role.name, schema_.help);
    }
    if (value.size() > kMaxIdBytes) {
      return InvalidArgument("the {} {} is longer than the limit of 1 KiB; shorten it", role.name,
                             Quoted(value));
    }
    return absl::OkStatus();
  }

  absl::Status ParseWeight(std::string_view text, float& weight) const {
    const std::optional<double> number = ParseNumber(text, layout_.separator);
    if (!number) {
      return InvalidArgument(
          "the weight {} is not a number; correct it, or leave that column out of --{}-columns",
          Quoted(text), schema_.flag);
    }
    const bool in_range = *number == 0 || (*number >= kMinWeight && *number <= kMaxWeight);
    if (!in_range) {
      return InvalidArgument("the weight {} is out of range; use 0, or {} to {}", Quoted(text),
                             kMinWeight, kMaxWeight);
    }
    weight = static_cast<float>(*number);
    return absl::OkStatus();
  }

  const Schema& schema_;
  LineReader lines_;
  Layout layout_;
  Fields fields_;
  std::string record_;
  uint64_t rows_ = 0;
  uint64_t comments_ = 0;
  uint64_t repeated_headers_ = 0;
  size_t widest_ = 0;
};

absl::StatusOr<v1::Manifest::Input> Read(const Schema& schema, const TableFile& file,
                                         const RowVisitor& visit,
                                         const ProgressCallback& progress) {
  ASSIGN_OR_RETURN(LineReader lines, LineReader::Open(file.path, file.encoding));
  TableReader reader(schema, std::move(lines));
  RETURN_IF_ERROR(reader.ReadLayout(file));
  RETURN_IF_ERROR(reader.ReadRows(visit, progress));
  return reader.Record();
}

}  // namespace

void AddNotice(v1::Manifest::Input& input, uint64_t count, std::string_view noun,
               std::string_view fate) {
  if (count > 0) input.add_notices(fmt::format("{} {}", Counted(count, noun), fate));
}

absl::StatusOr<v1::Manifest::Input> ReadTable(InputTable table, const TableFile& file,
                                              const RowVisitor& visit,
                                              const ProgressCallback& progress) {
  const Schema& schema = SchemaOf(table);
  const std::string path = Printable(file.path);
  absl::StatusOr<v1::Manifest::Input> input = Read(schema, file, visit, progress);
  if (!input.ok()) return At(fmt::format("--{} {}", schema.flag, path), input.status());
  input->set_table(std::string(schema.flag));
  input->set_path(path);
  return input;
}

}  // namespace coterie
