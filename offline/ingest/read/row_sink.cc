#include "offline/ingest/read/row_sink.h"

#include "fmt/format.h"

#include "common/base/ids.h"
#include "common/base/status.h"
#include "common/mpi/collectives.h"
#include "offline/ingest/tables/values.h"

namespace coterie {
namespace {

constexpr uint64_t kRowsShown = 3;
constexpr uint64_t kBadRowsShown = 5;
// Enough to tell a stray row from a file of another shape.
constexpr uint64_t kRowsAfterFault = 50;
constexpr uint64_t kGoodRowsPerStray = 3;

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

}  // namespace

absl::Status AtLine(uint64_t line, const absl::Status& status) {
  return status.ok() ? status : At(fmt::format("line {}", line), status);
}

void RowSink::BeginFile(std::string place, bool ignore_weights) {
  place_ = std::move(place);
  ignore_weights_ = ignore_weights;
  SetLayout({});
  counts_turns_ = true;
}

void RowSink::SetLayout(const TableLayout& layout) {
  layout_ = layout;
  has_lists_ = schema_.list_role() &&
               (layout.list_style.is_list() || layout.may_have_lists || schema_.lists_entities());
}

bool RowSink::IsOwnRow() {
  constexpr uint64_t kRowsOfATurn = 1 << 16;
  if (counts_turns_ && ++rows_of_turn_ % kRowsOfATurn == 0) turns_.Next();
  return turns_.is_own();
}

void RowSink::DeclareAttribute(const std::string& name) {
  if (std::ranges::count(attribute_names_, name) == 0) attribute_names_.push_back(name);
}

absl::Status RowSink::Add(Row& row, uint64_t line) {
  if (!IsOwnRow()) return absl::OkStatus();
  if (schema_.is_events() && IsNullInAnExport(row[1])) {
    Note(1, "row", "without an item skipped");
    return absl::OkStatus();
  }
  const std::string_view* value = row.values.data();
  for (const Role& role : schema_.roles) {
    const std::string_view text = *value++;
    if (role.type == Role::kWeight) {
      row.weight = 1;
      if (text.empty() || ignore_weights_) continue;
      if (const absl::Status status = ParseWeight(text, row.weight); !status.ok())
        return Reject(status, line);
    } else if (role.needs_column() &&
               (text.empty() || (text.size() > kMaxIdBytes && !MayBeLong(role, row)))) {
      if (const absl::Status status = CheckId(role, text); !status.ok())
        return Reject(status, line);
    }
  }
  for (const AttributeCell& cell : row.attributes) {
    if (const absl::Status status = CheckCell(cell); !status.ok()) return Reject(status, line);
  }
  if (!schema_.extras.empty()) {
    if (const absl::Status status = ReadFeedback(row); !status.ok()) return Reject(status, line);
  }
  if (rows_++ < kRowsShown) first_rows_ += DescribeRow(row, schema_) + '\n';
  if (fault_due_) [[unlikely]]
    return FaultIfDue();
  visit_(row);
  return absl::OkStatus();
}

absl::Status RowSink::SplitAndAdd(Row& row, uint64_t line) {
  const size_t role = schema_.list_role().value_or(0);
  const bool is_id = schema_.roles[role].needs_column();
  if (layout_.may_have_lists) NoteUnsplit(row[role], schema_.roles[role]);
  const bool is_root = row[role].empty() && schema_.roles[role].type == Role::kIdOrEmpty;
  if (is_id && (row.is_exact || is_root || !layout_.list_style.is_list())) return Add(row, line);
  return AddEach(row, role, SplitList(row[role], layout_.list_style), line);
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
    return Add(row, line);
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
  if (!fault_due_) visit_({.values = {id, name}, .type = type});
  return absl::OkStatus();
}

absl::Status RowSink::Reject(const absl::Status& cause, uint64_t line) {
  if (!turns_.is_own()) return absl::OkStatus();
  if (bad_rows_ == 0) first_cures_ = CuresOf(cause);
  if (bad_rows_++ < kBadRowsShown) {
    const absl::Status placed = AtLine(line, cause);
    first_causes_.emplace_back(
        Message(skip_bad_rows_ && !place_.empty() ? At(place_, placed) : placed));
  }
  if (skip_bad_rows_) return absl::OkStatus();
  if (!fault_due_) fault_due_ = rows_ + bad_rows_ + kRowsAfterFault;
  return FaultIfDue();
}

absl::Status RowSink::FaultIfDue() const {
  return rows_ + bad_rows_ >= fault_due_ ? Fault() : absl::OkStatus();
}

absl::Status RowSink::Fault() const {
  if (!fault_due_) return absl::OkStatus();
  const bool is_stray = rows_ >= (bad_rows_ == 1 ? 1 : kGoodRowsPerStray * bad_rows_);
  return Curable(InvalidArgument("{}{}", first_causes_[0],
                                 is_stray ? " (--skip-bad-rows skips such rows)" : ""),
                 CuresOfFault(is_stray));
}

Cures RowSink::CuresOfFault(bool is_stray) const {
  Cures cures = is_stray ? Cures() : layout_.column_cures;
  // Any other cure would read the header as a row.
  if (!cures.empty() && cures[0].flag == Cure::kHeader) return cures;
  cures.insert(cures.end(), first_cures_.begin(), first_cures_.end());
  if (is_stray) cures.push_back({Cure::kSkipBadRows});
  return cures;
}

void RowSink::Note(uint64_t count, std::string_view noun, std::string_view fate) {
  if (count > 0 && turns_.is_own()) AddToTally(count, noun, fate);
}

void RowSink::AddToTally(uint64_t count, std::string_view noun, std::string_view fate) {
  const auto tally = std::ranges::find(tallies_, fate, &Tally::fate);
  if (tally != tallies_.end() && tally->noun == noun) {
    tally->count += count;
  } else {
    tallies_.push_back({std::string(noun), std::string(fate), count});
  }
}

void RowSink::Note(const std::string& notice) {
  if (std::ranges::count(notices_, notice) == 0) notices_.push_back(notice);
}

void RowSink::AddUpRanks() {
  Communicator& communicator = turns_.communicator();
  rows_ = SumOverRanks(communicator, rows_);
  bad_rows_ = SumOverRanks(communicator, bad_rows_);
  for (const std::vector<std::string>& causes :
       GatherStrings(communicator, std::exchange(first_causes_, {}), Communicator::kAll))
    first_causes_.insert(first_causes_.end(), causes.begin(), causes.end());
  first_causes_.resize(std::min<size_t>(first_causes_.size(), kBadRowsShown));

  std::vector<std::string> words;
  std::vector<uint64_t> counts;
  for (const Tally& tally : std::exchange(tallies_, {})) {
    words.insert(words.end(), {tally.noun, tally.fate});
    counts.push_back(tally.count);
  }
  counts = JoinValues(communicator, std::move(counts));
  auto count = counts.begin();
  for (const std::vector<std::string>& theirs :
       GatherStrings(communicator, std::move(words), Communicator::kAll)) {
    for (size_t i = 0; i < theirs.size(); i += 2) AddToTally(*count++, theirs[i], theirs[i + 1]);
  }
}

absl::Status RowSink::Finish(bool has_header, bool is_export) {
  AddUpRanks();
  if (rows_ > 0) return absl::OkStatus();
  if (bad_rows_ > 0)
    return Curable(InvalidArgument("every row is bad, as {}", first_causes_[0]),
                   CuresOfFault(/*is_stray=*/false));
  if (is_export) {
    Note("the table is empty");
    return absl::OkStatus();
  }
  return InvalidArgument("the table is empty{}; give it rows, or leave out --{}",
                         has_header ? " but for its header" : "", schema_.flag);
}

std::vector<std::string> RowSink::Notices() const {
  std::vector<std::string> notices = notices_;
  for (const auto& [noun, fate, count] : tallies_)
    notices.push_back(fmt::format("{} {}", Counted(count, noun), fate));
  if (bad_rows_ > 0) notices.push_back(Counted(bad_rows_, "bad row") + " skipped");
  for (const std::string& cause : first_causes_) notices.push_back("skipped " + cause);
  return notices;
}

// An index can hold longer tags and classes, from a column of names or of several classes.
bool RowSink::MayBeLong(const Role& role, const Row& row) const {
  return row.is_exact && (schema_.flag == "tags" || schema_.flag == "taxonomy" ||
                          role.name == "tag" || role.name == "class");
}

absl::Status RowSink::CheckId(const Role& role, std::string_view value) const {
  if (value.empty() && role.type == Role::kId) {
    // Under a header, many rows may lack an id and yet be read rightly, as those of guests do.
    return Curable(InvalidArgument("the {} is missing; each row needs {}", role.name, schema_.help),
                   Cures(layout_.header.empty() ? 0 : 1, {Cure::kSkipBadRows}));
  }
  if (value.size() > kMaxIdBytes) {
    return InvalidArgument("the {} {} is longer than the limit of 1 KiB; shorten it", role.name,
                           Quoted(value));
  }
  return absl::OkStatus();
}

std::optional<double> RowSink::NumberInWeight(std::string_view text) {
  const NumberStyle& style = layout_.weight_style;
  const std::optional<double> plain = ParseNumber(text, kNoSeparator);
  if (plain && (!style.may_have_decimal_commas() || !IsAmbiguousNumber(text))) [[likely]]
    return plain;
  const std::optional<double> number = style.Parse(text);
  if (!number || !IsAmbiguousNumber(text)) return number;
  if (number != ParseNumber(text, ";")) {
    Note(1, "weight", "read with a mark for thousands, since others have the other for decimals");
  } else if (plain && !style.is_settled()) {
    Note(1, "weight", "such as 1.200 read as decimal; if the point marks thousands, drop it");
  }
  return number;
}

absl::Status RowSink::ParseWeight(std::string_view text, float& weight) {
  const std::optional<double> number = NumberInWeight(text);
  if (!number && IsAmbiguousNumber(text)) {
    return InvalidArgument(
        "the {} in the weight {} could mark thousands or decimals; write no mark for thousands, "
        "and a point for decimals",
        text.find(',') == std::string_view::npos ? "point" : "comma", Quoted(text));
  }
  if (!number) {
    return Curable(InvalidArgument("the weight {} is not a number", Quoted(text)),
                   {{Cure::kIgnoreWeights}});
  }
  // A dislike has no weight, so a rating may be negative.
  const bool is_negative_dislike = *number < 0 && rules_.SenseOf(*number) == Sense::kDislike;
  if (!IsWeight(*number) && !is_negative_dislike) {
    Cures cures = {{Cure::kIgnoreWeights}};
    if (*number < 0 && !schema_.is_graph) cures.insert(cures.begin(), {Cure::kDislikeBelowZero});
    return Curable(InvalidArgument("the weight {} is out of range; use 0, or {} to {}",
                                   Quoted(text), kMinWeight, kMaxWeight),
                   cures);
  }
  weight = static_cast<float>(*number);
  return absl::OkStatus();
}

absl::Status RowSink::ReadFeedback(Row& row) {
  const std::string_view time = row.extras[kTimeExtra];
  const std::optional<Micros> parsed =
      IsNullInAnExport(time) ? kNoTime : ParseTableTime(time, layout_.date_style);
  row.time = parsed.value_or(kNoTime);
  if (schema_.is_events()) {
    if (!parsed)
      return InvalidArgument(
          "the time {} cannot be read; write a Unix time, or as in 2027-03-01T09:15:00Z",
          Quoted(time));
    ASSIGN_OR_RETURN(row.meaning, rules_.event_types.Find(row[2]));
    return absl::OkStatus();
  }
  Note(parsed ? 0 : 1, "time", "that cannot be read left out");
  const std::string_view feedback = row.extras[kOtherExtra];
  const std::optional<Sense> sense =
      feedback.empty()
          ? std::optional(row[2].empty() || ignore_weights_ ? Sense::kLike
                                                            : rules_.SenseOf(row.weight))
          : SenseNamed(feedback);
  if (!sense)
    return InvalidArgument("the feedback {} is unknown; use like, dislike or seen",
                           Quoted(feedback));
  row.meaning.sense = *sense;
  return absl::OkStatus();
}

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

}  // namespace coterie
