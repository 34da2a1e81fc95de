#include "common/base/status.h"
#include "offline/ingest/read/readers.h"
#include "offline/ingest/syntax/literals.h"

namespace coterie {
namespace {

// The weight in a dict of an edge's attributes. Empty if it has none.
absl::StatusOr<std::string> WeightIn(std::string_view dict, const TablePlan& plan) {
  const auto items = SplitLiteral(dict);
  if (!items) return InvalidArgument("its attributes are not a whole dict; close it with a brace");
  std::string weight;
  for (const std::string_view item : *items) {
    const auto [key, value] = SplitDictEntry(item);
    if ((weight.empty() || key == "weight") && plan.MayBeWeight(key)) weight = LiteralText(value);
  }
  return weight;
}

}  // namespace

absl::StatusOr<std::string> ReadNetworkX(LineReader& lines, RowSink& sink) {
  const TablePlan& plan = sink.plan();
  Fields ends;
  bool has_weights = false;
  while (const std::optional<std::string_view> line = lines.Next()) {
    if (Trim(*line).empty() || HasCommentMark(*line)) continue;
    const size_t brace = std::min(line->find('{'), line->size());
    ends.Split(line->substr(0, brace), plan.dialect.separator);
    absl::StatusOr<std::string> weight =
        brace == line->size() ? std::string() : WeightIn(Trim(line->substr(brace)), plan);
    if (ends.size() > 2)
      weight = InvalidArgument(
          "it has {} ids where 2 are expected; save it with a delimiter that no id holds",
          ends.size());
    if (!weight.ok()) {
      RETURN_IF_ERROR(sink.Reject(weight.status(), lines.line_number()));
      continue;
    }
    has_weights = has_weights || !weight->empty();
    Row row{.values = {ends[plan.columns[0][0]], ends[plan.columns[1][0]], *weight}};
    RETURN_IF_ERROR(sink.Add(row, lines.line_number()));
  }
  return fmt::format("NetworkX edge list, {}", has_weights ? "weighted" : "no weights");
}

}  // namespace coterie
