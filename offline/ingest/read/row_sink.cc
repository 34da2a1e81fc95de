#include "offline/ingest/read/row_sink.h"

#include <algorithm>
#include <utility>

#include "absl/time/clock.h"
#include "fmt/format.h"

#include "common/base/ids.h"
#include "common/base/status.h"
#include "offline/ingest/plan/column_names.h"
#include "offline/ingest/source/line_reader.h"

namespace coterie {
namespace {

constexpr uint64_t kRowsShown = 3;
constexpr uint64_t kBadRowsShown = 5;
// A bad row after so many good ones is a stray, and no sign that the columns are misread.
constexpr uint64_t kRowsThatConfirmColumns = 100;
// A booking may lie a year or two ahead. A later time is in another unit or form than it seems, and
// would make all others look old.
constexpr absl::Duration kMaxTimeAhead = absl::Hours(24 * 365 * 3);

// JSON's quotes and escapes are no part of the value.
absl::Status CheckCell(const AttributeCell& cell) {
  if (cell.text.size() <= kMaxAttributeBytes) return absl::OkStatus();
  const AttributeValue value = ReadCell(cell.text, cell.type);
  const auto* list = std::get_if<std::vector<std::string>>(&value);
  const size_t bytes =
      list != nullptr ? Join(*list, "|").size() : WriteCell(value, CellType::kText).size();
  if (bytes <= kMaxAttributeBytes) return absl::OkStatus();
  return InvalidArgument("the attribute {} is longer than the limit of 16 KiB; shorten it",
                         Quoted(cell.name));
}

// As in `user "ann", item "jazz", weight 2`.
std::string DescribeRow(const Row& row, const Schema& schema) {
  std::vector<std::string> parts;
  for (size_t i = 0; i < schema.roles.size(); ++i) {
    const Role& role = schema.roles[i];
    if (row[i].empty()) continue;
    parts.push_back(
        fmt::format("{} {}", role.name,
                    role.type == Role::kWeight ? fmt::to_string(row.weight) : Quoted(row[i])));
  }
  if (row.time != kNoTime) parts.push_back("time " + FormatTime(row.time));
  for (const AttributeCell& cell : row.attributes) {
    if (!cell.text.empty()) parts.push_back(fmt::format("{} {}", cell.name, Quoted(cell.text)));
  }
  return Join(parts, ", ");
}

}  // namespace

RowFiller::RowFiller(const TablePlan& plan, const Schema& schema, Row& row)
    : plan_(plan), row_(row) {
  row.type = plan.is_undirected ? Row::kMutual : Row::kPlain;
  for (size_t role = 0; role < plan.columns.size(); ++role) {
    const size_t roles = schema.roles.size();
    std::string_view* const value = role < roles ? &row.values[role] : &row.extras[role - roles];
    for (size_t i = 0; i < plan.columns[role].size(); ++i)
      (i == 0 ? firsts_ : alternatives_).emplace_back(value, plan.columns[role][i]);
  }
}

RowSink::RowSink(const Schema& schema, const RowVisitor& visit, const TableFile& file)
    : schema_(schema),
      visit_(visit),
      rules_(file.rules),
      skip_bad_rows_(file.skip_bad_rows),
      latest_time_(absl::ToUnixMicros(absl::Now() + kMaxTimeAhead)) {}

void RowSink::BeginFile(std::string place, TablePlan plan) {
  place_ = std::move(place);
  plan_ = std::move(plan);
  has_lists_ = plan_.lists.is_list() || plan_.may_be_lists ||
               (schema_.lists_entities() && schema_.list_role());
  has_assumed_decimal_points_ = false;
  notes_blank_weights_ =
      schema_.has_weights() && !plan_.header_row.empty() && !plan_.columns[2].empty();
  has_ratings_ = schema_.has_weights() && !rules_.dislike_below && !plan_.ignores_weights &&
                 plan_.columns.size() > 2 &&
                 std::ranges::any_of(plan_.columns[2], [&](size_t column) {
                   return column < plan_.names.size() && IsRatingName(plan_.names[column]);
                 });
  has_export_ = has_export_ || plan_.is_export();
  for (const std::string& notice : plan_.notices) {
    if (std::ranges::count(record_.input.notices(), notice) == 0) record_.input.add_notices(notice);
  }
}

void RowSink::DeclareAttribute(const std::string& name) {
  if (std::ranges::count(record_.attribute_names, name) == 0)
    record_.attribute_names.push_back(name);
}

absl::Status RowSink::Add(Row& row, uint64_t line) {
  if (IsNullInAnExport(row[1]) && schema_.is_events()) {
    Note(1, "row", "without an item skipped");
    return absl::OkStatus();
  }
  const std::string_view* value = row.values.data();
  for (const Role& role : schema_.roles) {
    const std::string_view text = *value++;
    if (role.type == Role::kWeight) {
      row.weight = 1;
      if (plan_.ignores_weights || (text.empty() && !notes_blank_weights_)) continue;
      if (const absl::Status status = ReadWeight(row, text); !status.ok())
        return Reject(status, line);
    } else if (role.needs_column() &&
               (text.empty() || (text.size() > kMaxIdBytes && !MayBeLong(role, row)))) {
      if (const absl::Status status = CheckId(role, text); !status.ok())
        return Reject(status, line, /*doubts_columns=*/true);
    }
  }
  for (const AttributeCell& cell : row.attributes) {
    if (const absl::Status status = CheckCell(cell); !status.ok()) return Reject(status, line);
  }
  row.time = kNoTime;
  if (!IsNullInAnExport(row.extras[kTimeExtra])) {
    if (const absl::Status status = ReadTime(row); !status.ok())
      return Reject(status, line, /*doubts_columns=*/true);
  }
  if (!schema_.extras.empty()) {
    if (const absl::Status status = ReadMeaning(row); !status.ok())
      return Reject(status, line, /*doubts_columns=*/!schema_.is_events());
  }
  if (rows_++ < kRowsShown) record_.first_rows += DescribeRow(row, schema_) + '\n';
  visit_(row);
  return absl::OkStatus();
}

absl::Status RowSink::SplitAndAdd(Row& row, uint64_t line) {
  const size_t role = schema_.list_role().value_or(1);
  const bool is_id = schema_.roles[role].needs_column();
  if (plan_.may_be_lists) NoteUnsplit(row[role], schema_.roles[role]);
  const bool is_root = row[role].empty() && schema_.roles[role].type == Role::kIdOrEmpty;
  if (is_id && (row.is_exact || is_root || !plan_.lists.is_list())) return Add(row, line);
  return AddEach(row, role, SplitList(row[role], plan_.lists), line);
}

void RowSink::NoteUnsplit(std::string_view cell, const Role& role) {
  const size_t place = cell.find_first_of(role.needs_column() ? ",;|" : ",;");
  if (place == std::string_view::npos) return;
  const char* const mark = cell[place] == ',' ? "comma" : cell[place] == ';' ? "semicolon" : "bar";
  Note(1, "row",
       fmt::format("with a {0} read as part of one name; if it separates names, give "
                   "--{1}-list-separator {0}",
                   mark, schema_.flag));
}

absl::Status RowSink::AddEach(Row& row, size_t role, std::span<const std::string> values,
                              uint64_t line) {
  if (schema_.roles[role].type == Role::kText) {
    const std::string joined = Join({values.begin(), values.end()}, "|");
    row.values[role] = joined;
    row.classes = values;
    absl::Status status = Add(row, line);
    row.values[role] = {};  // The reader fills the same row again.
    row.classes = {};
    return status;
  }
  Note(values.empty() ? 1 : 0, "row", "with an empty list skipped");
  for (const std::string& value : values) {
    row.values[role] = value;
    RETURN_IF_ERROR(Add(row, line));
  }
  return absl::OkStatus();
}

absl::Status RowSink::AddVertex(std::string_view id, std::string_view name, uint64_t line,
                                Row::Type type) {
  if (const absl::Status status = CheckId({.name = "vertex"}, id); !status.ok())
    return Reject(status, line);
  visit_({.values = {id, name}, .type = type});
  return absl::OkStatus();
}

absl::Status RowSink::Reject(const absl::Status& cause, uint64_t line, bool doubts_columns) {
  const absl::Status placed = AtLine(line, cause);
  const bool lists_columns =
      (doubts_columns || plan_.names.empty()) && rows_ < kRowsThatConfirmColumns;
  if (!skip_bad_rows_)
    return InvalidArgument("{}{}", Message(placed), lists_columns ? plan_.column_help : "");
  if (bad_rows_++ < kBadRowsShown)
    first_causes_.emplace_back(Message(place_.empty() ? placed : At(place_, placed)));
  return absl::OkStatus();
}

void RowSink::Note(uint64_t count, std::string_view noun, std::string_view fate) {
  if (count == 0) return;
  const auto tally = std::ranges::find(tallies_, fate, &Tally::fate);
  if (tally != tallies_.end() && tally->noun == noun) {
    tally->count += count;
  } else {
    tallies_.push_back({std::string(noun), std::string(fate), count});
  }
}

absl::StatusOr<TableRecord> RowSink::Finish() {
  if (rows_ > 0 && rules_.dislike_below && schema_.has_weights() && !has_weight_) {
    return InvalidArgument(
        "--{0}-dislike-below has no weights to judge; name their column, or leave the flag out{1}",
        schema_.flag, plan_.column_help);
  }
  if (rows_ == 0) {
    if (bad_rows_ > 0)
      return InvalidArgument("every row is bad, as {}{}", first_causes_[0], plan_.column_help);
    if (!plan_.first_row.empty() && schema_.is_events())
      return InvalidArgument("no row has an item{}", plan_.column_help);
    if (!has_export_) {
      return InvalidArgument("the table is empty{}; give it rows, or leave out --{}",
                             plan_.header_row.empty() ? "" : " but for its header", schema_.flag);
    }
    record_.input.add_notices("the table is empty");
  }
  record_.input.set_rows(rows_);
  for (const auto& [noun, fate, count] : tallies_) record_.Note(count, noun, fate);
  record_.Note(bad_rows_, "bad row", "skipped");
  for (const std::string& cause : first_causes_) record_.input.add_notices("skipped " + cause);
  return std::move(record_);
}

// An index can hold longer tags and classes, from a column of names or of several classes.
bool RowSink::MayBeLong(const Role& role, const Row& row) const {
  return row.is_exact && (schema_.flag == "tags" || schema_.flag == "taxonomy" ||
                          role.name == "tag" || role.name == "class");
}

absl::Status RowSink::CheckId(const Role& role, std::string_view value) const {
  if (value.empty() && role.type == Role::kId)
    return InvalidArgument("the {} is missing; each row needs {}", role.name, schema_.help);
  if (value.size() > kMaxIdBytes) {
    return InvalidArgument("the {} {} is longer than the limit of 1 KiB; shorten it", role.name,
                           Quoted(value));
  }
  return absl::OkStatus();
}

absl::StatusOr<double> RowSink::NumberInWeight(std::string_view text) {
  const NumberStyle& style = plan_.weights;
  // Most are plain, and need no look at their marks.
  const bool has_points = style.is_settled() && style.has_decimal_points();
  const std::optional<uint64_t> count = has_points ? std::nullopt : ParseCount(text);
  if (count) return static_cast<double>(*count);
  const std::optional<double> plain = ParseNumber(text);
  if (plain && has_points) return *plain;
  const std::optional<double> number = style.Parse(text);
  if (!number && IsAmbiguousNumber(text)) {
    return InvalidArgument(
        "the {} in the weight {} could mark thousands or decimals; write no mark for thousands, "
        "and a point for decimals",
        text.find(',') == std::string_view::npos ? "point" : "comma", Quoted(text));
  }
  if (!number) return InvalidArgument("the weight {} is not a number; correct it", Quoted(text));
  if (style.is_settled()) return *number;
  if (IsAmbiguousNumber(text) && text.find('.') != std::string_view::npos) {
    has_assumed_decimal_points_ = true;
    if (style.may_have_decimal_commas())
      Note(1, "weight", "such as 1.200 read as decimal; if the point marks thousands, drop it");
  } else if (has_assumed_decimal_points_ && plain && text.find(',') != std::string_view::npos) {
    return InvalidArgument(
        "the weight {} has a decimal comma, and earlier ones such as 1.200 were read as decimal; "
        "write no mark for thousands",
        Quoted(text));
  }
  return *number;
}

absl::Status RowSink::ReadWeight(Row& row, std::string_view text) {
  if (text.empty()) {
    Note(1, "blank weight", "read as 1");
    return absl::OkStatus();
  }
  has_weight_ = true;
  ASSIGN_OR_RETURN(const double number, NumberInWeight(text));
  // A dislike has no weight, so a rating may be negative.
  const bool is_negative_dislike = number < 0 && rules_.SenseOf(number) == Sense::kDislike;
  if (!IsWeight(number) && !is_negative_dislike) {
    const bool could_be_dislike = number < 0 && !schema_.is_graph;
    return InvalidArgument("the weight {} is out of range; use 0, or {} to {}, or give --{}-{}",
                           Quoted(text), kMinWeight, kMaxWeight, schema_.flag,
                           could_be_dislike ? "dislike-below 0" : "ignore-weights");
  }
  row.weight = static_cast<float>(number);
  return absl::OkStatus();
}

absl::Status RowSink::ReadTime(Row& row) const {
  const std::string_view text = row.extras[kTimeExtra];
  const std::optional<Micros> time = ParseTableTime(text, plan_.dates);
  row.time = time.value_or(kNoTime);
  if (!time && !IsMissingWord(text)) {
    return InvalidArgument(
        "the time {} cannot be read; write a Unix time or as in 2027-03-01T09:15:00Z, or give the "
        "order of day and month with --{}-dates",
        Quoted(text), schema_.flag);
  }
  if (row.time <= latest_time_) return absl::OkStatus();
  return InvalidArgument(
      "the time {} would be {}, which is far in the future; write a Unix time, or as in "
      "2027-03-01T09:15:00Z",
      Quoted(text), FormatTime(row.time));
}

absl::Status RowSink::ReadMeaning(Row& row) const {
  if (schema_.is_events()) {
    ASSIGN_OR_RETURN(row.meaning, rules_.event_types.Find(row[2]));
    return absl::OkStatus();
  }
  const std::string_view feedback = row.extras[kOtherExtra];
  row.meaning.sense =
      row[2].empty() || plan_.ignores_weights ? Sense::kLike : rules_.SenseOf(row.weight);
  row.is_rating = has_ratings_ && !row[2].empty() && feedback.empty();
  if (feedback.empty()) return absl::OkStatus();
  const std::optional<Sense> sense = SenseNamed(feedback);
  if (!sense)
    return InvalidArgument("the feedback {} is unknown; use like, dislike or seen",
                           Quoted(feedback));
  row.meaning.sense = *sense;
  return absl::OkStatus();
}

}  // namespace coterie
