#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"

#include "common/base/status.h"
#include "offline/ingest/plan/table_plan.h"
#include "offline/ingest/read/readers.h"
#include "offline/ingest/syntax/exact_rows.h"

namespace coterie {
namespace {

struct LineEnds {
  uint64_t feeds = 0;
  uint64_t lone_returns = 0;  // Or one at the very end, whose line feed may yet come.
};

LineEnds CountLineEnds(std::string_view text) {
  LineEnds ends{.feeds = static_cast<uint64_t>(std::ranges::count(text, '\n'))};
  for (size_t i = text.find('\r'); i != std::string_view::npos; i = text.find('\r', i + 1))
    ends.lone_returns += text.substr(i + 1).starts_with('\n') ? 0 : 1;
  return ends;
}

class DelimitedReader {
 public:
  DelimitedReader(LineReader& lines, TableContext& table, Row::Type type,
                  Dialect dialect = Dialect::kCsv)
      : schema_(table.sink.schema()),
        lines_(lines),
        table_(table),
        sink_(table.sink),
        type_(type),
        dialect_(dialect) {}

  absl::StatusOr<std::string> Read() {
    RETURN_IF_ERROR(ReadLayout());
    RETURN_IF_ERROR(FindAttributes());
    sink_.SetLayout(layout_);
    RETURN_IF_ERROR(ReadInTurns());
    for (const std::string& notice : layout_.notices) sink_.Note(notice);
    sink_.Note(layout_.title_lines, "line", "skipped above the header");
    NoteCounts();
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
  bool is_export() const { return !export_header_.empty(); }

  absl::Status ReadLayout() {
    if (dialect_ == Dialect::kCsv) export_header_ = ExportHeaderOf(lines_.head(), schema_);
    // A long list of pairs that starts with no backslash is not worth the search.
    notes_escapes_ = dialect_ == Dialect::kCsv && !is_export() && table_.file.format.empty() &&
                     (!schema_.has_weights() || lines_.head().find('\\') != std::string_view::npos);
    const std::vector<std::string_view> lines =
        is_export() ? LinesBeforeExactRow(lines_, export_header_.size()) : PeekSample(lines_);
    RETURN_IF_ERROR(lines_.status());
    const TableFile& file = table_.file;
    const std::optional<TableLayout>& earlier = table_.layout;
    if (earlier && table_.is_later_part) {
      ASSIGN_OR_RETURN(
          layout_,
          ContinueLayout(*earlier, SplitSample(lines, schema_, earlier->separator, dialect_),
                         schema_, file));
    } else {
      const TableSample sample = SplitSample(lines, schema_, file.separator, dialect_);
      ASSIGN_OR_RETURN(layout_, DetectLayout(sample, schema_, file));
      // Of files that were cut from one, only the first has the header.
      if (earlier && layout_.header.empty() && earlier->separator == layout_.separator &&
          earlier->width == layout_.width) {
        ASSIGN_OR_RETURN(layout_, ContinueLayout(*earlier, sample, schema_, file));
      }
      if (!sample.rows.empty()) table_.layout = layout_;
    }
    for (size_t line = 0; line < layout_.lines_before_data; ++line) lines_.Next();
    table_.has_export |= is_export();
    // An export has a row for each class, whose name may hold any mark.
    if (is_export() && !file.list_separator && !schema_.lists_entities()) {
      layout_.list_style = {.has_literals = layout_.list_style.has_literals};
      layout_.may_have_lists = false;
    }
    if (is_export() && schema_.is_graph && export_header_.size() > schema_.roles.size())
      layout_.direction_column = schema_.roles.size();
    // A peek would take an exact row for lines.
    if (is_export() && lines_.Unread(1).starts_with('"')) return absl::OkStatus();
    is_ruled_ = layout_.has_header_row() && IsRule(lines_.Peek(0).value_or(""));
    if (is_ruled_) lines_.Next();
    return absl::OkStatus();
  }

  absl::Status FindAttributes() {
    const TableFile& file = table_.file;
    // A part of a folder may have no rows, and then has no columns.
    if (layout_.columns.empty()) return absl::OkStatus();
    ASSIGN_OR_RETURN(
        layout_.attributes,
        FindAttributeColumns(file.attributes, is_export() ? export_header_ : layout_.header,
                             layout_.width, schema_));
    if (is_export() && file.attributes.empty())
      layout_.attributes = DeclaredAttributeColumns(export_header_);
    // An export's attributes have no other role, whatever they are called.
    if (is_export() && file.columns.empty()) {
      for (std::optional<size_t>& column : layout_.columns) {
        if (column >= ExportedColumns(schema_).size()) column.reset();
      }
    }
    for (const AttributeSource& source : layout_.attributes) {
      sink_.DeclareAttribute(source.name);
      const bool has_commas = source.type == CellType::kUntyped && layout_.separator == ";";
      cells_.push_back({.name = source.name,
                        .type = has_commas ? CellType::kUntypedBesideSemicolons : source.type});
    }
    row_.attributes = cells_;
    return absl::OkStatus();
  }

  void NoteCounts() {
    sink_.Note(std::exchange(blank_weights_, 0), "blank weight", "read as 1");
    sink_.Note(std::exchange(comments_, 0), "comment", "skipped");
    sink_.Note(std::exchange(repeated_headers_, 0), "repeat", "of the header skipped");
    NoteWindows1252(lines_, sink_);
  }

  // A turn is a block of lines. Another rank's is skipped, unless it takes reading to tell where
  // its last row ends.
  absl::Status ReadInTurns() {
    constexpr size_t kBytesOfATurn = 1 << 20;
    Turns& turns = sink_.TakeOverTurns();
    if (!turns.is_divided()) return ReadRows(UINT64_MAX);
    while (!is_at_end_) {
      std::string_view block = lines_.Unread(kBytesOfATurn).substr(0, kBytesOfATurn);
      const size_t end = block.find_last_of("\r\n");
      block = block.substr(0, end == std::string_view::npos ? 0 : end + 1);
      if (!block.empty()) {
        NoteCounts();
        turns.Next();
      }
      const LineEnds ends = CountLineEnds(block);
      if (ends.lone_returns == 0 && block.find('"') == std::string_view::npos && !block.empty() &&
          !turns.is_own()) {
        lines_.Skip(block.size());
      } else {
        RETURN_IF_ERROR(
            ReadRows(lines_.line_number() + std::max<uint64_t>(1, ends.feeds + ends.lone_returns)));
      }
    }
    return absl::OkStatus();
  }

  // Those that begin up to `last_line`.
  absl::Status ReadRows(uint64_t last_line) {
    std::vector<std::string> exact;
    while (lines_.line_number() < last_line && !is_at_end_) {
      const uint64_t number = lines_.line_number() + 1;
      row_.is_exact = is_export() && TakeExactRow(lines_, export_header_.size(), exact);
      if (row_.is_exact) {
        fields_.Assign(exact);
        RETURN_IF_ERROR(Deliver(number));
      } else if (const std::optional<std::string_view> line = lines_.Next()) {
        RETURN_IF_ERROR(ReadRow(*line, number));
      } else {
        is_at_end_ = true;
      }
    }
    return absl::OkStatus();
  }

  absl::Status ReadRow(std::string_view line, uint64_t number) {
    const bool is_complete = fields_.Split(line, layout_.separator, dialect_);
    if (fields_.empty()) return absl::OkStatus();
    if (notes_escapes_) NoteEscapes(line);
    if (dialect_ == Dialect::kBoxed && !HasCommentMark(line) &&
        !(Trim(line).starts_with('|') && Trim(line).ends_with('|'))) {
      return sink_.Reject(
          InvalidArgument(
              "{} is no whole row of the box; export the rows as CSV, or with mysql --batch",
              Quoted(line)),
          number);
    }
    if (!absl::ascii_isalnum(line[0]) &&
        (IsComment(line, fields_, layout_.separator, layout_.width) ||
         (is_ruled_ && IsRowCount(line)))) {
      ++comments_;
      if (layout_.may_be_tgf && line == "#") {
        sink_.Note(
            1, "line",
            fmt::format("of only # skipped; if that ends the vertices of TGF, give --{}-format tgf",
                        schema_.flag));
      }
      return absl::OkStatus();
    }
    if (layout_.has_header_row() && fields_[0] == layout_.first_row[0] &&
        fields_.ToStrings() == layout_.first_row) {
      ++repeated_headers_;
      return absl::OkStatus();
    }
    if (!is_complete) {
      if (const absl::Status status = ReadRestOfRecord(line); !status.ok())
        return sink_.Reject(status, number);
    }
    widest_ = std::max(widest_, fields_.size());
    if (layout_.max_fields > 0 && fields_.size() > layout_.max_fields)
      return sink_.Reject(TooWide(), number);
    return Deliver(number);
  }

  void NoteEscapes(std::string_view line) {
    const CopySigns signs = layout_.separator == "\t" ? CopySignsIn(line) : CopySigns::kPlain;
    if (signs != CopySigns::kEscapes && signs != CopySigns::kNulls) return;
    sink_.Note(1, "row",
               fmt::format("with backslashes read as typed; if they are escapes, as PostgreSQL "
                           "and MySQL write them, give --{}-format postgres-text",
                           schema_.flag));
  }

  absl::Status Deliver(uint64_t number) {
    std::string_view* value = row_.values.data();
    for (const std::optional<size_t>& column : layout_.columns)
      *value++ = fields_[column.value_or(SIZE_MAX)];
    for (const auto& [role, column] : layout_.fallbacks) {
      if (IsNullInAnExport(row_[role])) row_.values[role] = fields_[column];
    }
    for (size_t extra = 0; extra < layout_.extras.size(); ++extra)
      row_.extras[extra] = fields_[layout_.extras[extra].value_or(SIZE_MAX)];
    for (size_t i = 0; i < cells_.size(); ++i)
      cells_[i].text = fields_[layout_.attributes[i].column];
    if (value[-1].empty() && schema_.has_weights() && !row_[1].empty() && layout_.columns.back() &&
        !layout_.header.empty())
      ++blank_weights_;
    const bool is_undirected =
        layout_.direction_column &&
        absl::EqualsIgnoreCase(ToAbsl(fields_[*layout_.direction_column]), "undirected");
    row_.type = is_undirected ? Row::kMutual : type_;
    return sink_.AddCells(row_, number);
  }

  // `line` ends inside quotes. Reads on to the closing quote, and splits the whole record.
  absl::Status ReadRestOfRecord(std::string_view line) {
    record_ = line;
    const size_t first_size = record_.size();
    const JoinedLines joined = JoinQuotedLines(
        record_, layout_.separator, [&](size_t ahead) { return lines_.Peek(ahead); }, fields_);
    if (joined.is_closed) {
      for (size_t i = 0; i < joined.count; ++i) lines_.Next();
      return absl::OkStatus();
    }
    if (!IsRarelyQuoted(layout_.separator))
      return InvalidArgument("a quote is never closed; close it, or double it inside quotes");
    record_.resize(first_size);
    fields_.Split(record_, layout_.separator);
    return absl::OkStatus();
  }

  // A row that is too wide has a separator inside a value, and so has values in wrong columns.
  absl::Status TooWide() const {
    return InvalidArgument(
        "it has {} fields where {} are expected; quote values that hold the separator",
        fields_.size(), layout_.max_fields);
  }

  const Schema& schema_;
  LineReader& lines_;
  TableContext& table_;
  RowSink& sink_;
  const Row::Type type_;
  const Dialect dialect_;
  TableLayout layout_;
  bool is_ruled_ = false;  // Whether a line of dashes is under the header.
  bool is_at_end_ = false;
  bool notes_escapes_ = false;
  Names export_header_;  // Empty unless the file is an export.
  Fields fields_;
  Row row_;
  std::vector<AttributeCell> cells_;  // Of `row_`.
  std::string record_;
  uint64_t comments_ = 0;
  uint64_t blank_weights_ = 0;
  uint64_t repeated_headers_ = 0;
  size_t widest_ = 0;
};

}  // namespace

std::vector<std::string_view> PeekSample(LineReader& lines) {
  constexpr size_t kRows = 100;
  constexpr size_t kMaxLines = 10'000;  // With the comments, and those within quotes.
  std::vector<std::string_view> sample;
  bool is_in_quotes = false;
  for (size_t rows = 0; rows < kRows && sample.size() < kMaxLines;) {
    const std::optional<std::string_view> line = lines.Peek(sample.size());
    if (!line) break;
    sample.push_back(*line);
    if (line->empty() || (!is_in_quotes && line->find_first_of("#%") == 0)) continue;
    if (std::ranges::count(*line, '"') % 2 == 1) is_in_quotes = !is_in_quotes;
    if (!is_in_quotes) ++rows;
  }
  return sample;
}

absl::StatusOr<std::string> ReadDelimited(LineReader& lines, TableContext& table) {
  return DelimitedReader(lines, table, Row::kPlain).Read();
}

absl::StatusOr<std::string> ReadPostgresText(LineReader& lines, TableContext& table) {
  ASSIGN_OR_RETURN(const std::string how,
                   DelimitedReader(lines, table, Row::kPlain, Dialect::kPostgresText).Read());
  if (table.file.format.empty()) {
    table.sink.Note(fmt::format(
        "\\N is read as no value and backslashes as escapes; --{}-format table keeps them as typed",
        table.sink.schema().flag));
  }
  return "PostgreSQL's COPY text, " + how;
}

absl::StatusOr<std::string> ReadBoxed(LineReader& lines, TableContext& table) {
  ASSIGN_OR_RETURN(const std::string how,
                   DelimitedReader(lines, table, Row::kPlain, Dialect::kBoxed).Read());
  return "in a box, " + how;
}

absl::StatusOr<std::string> ReadUndirected(LineReader& lines, TableContext& table) {
  ASSIGN_OR_RETURN(const std::string how, DelimitedReader(lines, table, Row::kMutual).Read());
  return "undirected, " + how;
}

}  // namespace coterie
