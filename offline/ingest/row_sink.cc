#include "offline/ingest/row_sink.h"

#include "fmt/format.h"

#include "common/base/ids.h"
#include "common/base/status.h"
#include "offline/ingest/tables/layout.h"

namespace coterie {
namespace {

constexpr uint64_t kRowsShown = 3;
constexpr uint64_t kBadRowsShown = 5;

}  // namespace

absl::Status AtLine(uint64_t line, const absl::Status& status) {
  return status.ok() ? status : At(fmt::format("line {}", line), status);
}

void RowSink::SetWeightRules(Separator separator, bool is_required) {
  separator_ = separator;
  needs_weight_ = is_required;
}

absl::Status RowSink::Add(Row& row, uint64_t line) {
  const std::string_view* value = row.values.data();
  for (const Role& role : schema_.roles) {
    const std::string_view text = *value++;
    if (role.type == Role::kWeight && (needs_weight_ || !text.empty())) {
      if (const absl::Status status = ParseWeight(text, row.weight); !status.ok())
        return Reject(status, line);
    } else if (role.needs_column() && (text.empty() || text.size() > kMaxIdBytes)) {
      if (const absl::Status status = CheckId(role, text); !status.ok())
        return Reject(status, line);
    }
  }
  if (rows_++ < kRowsShown) Remember(row);
  visit_(row);
  return absl::OkStatus();
}

absl::Status RowSink::AddVertex(std::string_view id, std::string_view name, uint64_t line) {
  if (const absl::Status status = CheckId({.name = "vertex"}, id); !status.ok())
    return Reject(status, line);
  visit_({.values = {id, name}, .type = Row::kVertex});
  return absl::OkStatus();
}

absl::Status RowSink::Reject(const absl::Status& cause, uint64_t line) {
  if (!skip_bad_rows_)
    return InvalidArgument("{} (--skip-bad-rows skips such rows)", Message(AtLine(line, cause)));
  if (bad_rows_++ < kBadRowsShown) first_causes_.emplace_back(Message(AtLine(line, cause)));
  return absl::OkStatus();
}

void RowSink::Note(uint64_t count, std::string_view noun, std::string_view fate) {
  if (count > 0) notices_.push_back(fmt::format("{} {}", Counted(count, noun), fate));
}

absl::Status RowSink::Finish() {
  if (rows_ == 0 && bad_rows_ > 0)
    return InvalidArgument("every row is bad, as {}", first_causes_[0]);
  if (rows_ == 0)
    return InvalidArgument("the table is empty; give it rows, or leave out --{}", schema_.flag);
  Note(bad_rows_, "bad row", "skipped");
  for (const std::string& cause : first_causes_) notices_.push_back("skipped " + cause);
  return absl::OkStatus();
}

absl::Status RowSink::CheckId(const Role& role, std::string_view value) const {
  if (value.empty() && role.type == Role::kId) {
    return InvalidArgument("the {} is missing; each row needs {}", role.name, schema_.help);
  }
  if (value.size() > kMaxIdBytes) {
    return InvalidArgument("the {} {} is longer than the limit of 1 KiB; shorten it", role.name,
                           Quoted(value));
  }
  return absl::OkStatus();
}

absl::Status RowSink::ParseWeight(std::string_view text, float& weight) const {
  const std::optional<double> number = ParseNumber(text, separator_);
  if (!number && ParseNumber(text, ';')) {
    return InvalidArgument(
        "the comma in the weight {} could mark thousands or decimals; drop it, or write a point",
        Quoted(text));
  }
  if (!number) {
    return InvalidArgument(
        "the weight {} is not a number; correct it, or leave that column out of --{}-columns",
        Quoted(text), schema_.flag);
  }
  if (!IsWeight(*number)) {
    return InvalidArgument("the weight {} is out of range; use 0, or {} to {}", Quoted(text),
                           kMinWeight, kMaxWeight);
  }
  weight = static_cast<float>(*number);
  return absl::OkStatus();
}

void RowSink::Remember(const Row& row) {
  std::vector<std::string> parts;
  for (size_t i = 0; i < schema_.roles.size(); ++i) {
    const Role& role = schema_.roles[i];
    if (row[i].empty()) continue;
    parts.push_back(
        fmt::format("{} {}", role.name,
                    role.type == Role::kWeight ? fmt::to_string(row.weight) : Quoted(row[i])));
  }
  first_rows_ += Join(parts, ", ") + '\n';
}

}  // namespace coterie
