#include <cmath>

#include "common/base/status.h"
#include "common/filter/parser.h"
#include "tests/fuzz/targets.h"

namespace coterie {
namespace {

// Returns how many comparisons it has.
size_t CheckTree(const Filter& filter, size_t bytes) {
  if (filter.type == Filter::Type::kComparison) {
    const Comparison& one = filter.comparison;
    Insist(filter.operands.empty() && one.position >= 1 && one.position <= bytes &&
           IsUtf8(one.field) && IsUtf8(one.text) && std::isfinite(one.number.value_or(0)) &&
           !(one.is_quoted && one.number));
    return 1;
  }
  Insist(filter.type == Filter::Type::kNot ? filter.operands.size() == 1
                                           : filter.operands.size() > 1);
  size_t comparisons = 0;
  for (const Filter& operand : filter.operands) comparisons += CheckTree(operand, bytes);
  return comparisons;
}

}  // namespace

void FuzzFilter(std::string_view bytes) {
  const absl::StatusOr<Filter> filter = ParseFilter(bytes);
  if (!filter.ok()) {
    const std::string_view message = Message(filter.status());
    Insist(absl::IsInvalidArgument(filter.status()) && Printable(message) == message &&
           message.find("; ") != std::string_view::npos);
    return;
  }
  Insist(filter->is_blank() ? Trim(bytes).empty()
                            : CheckTree(*filter, bytes.size()) <= kMaxFilterComparisons);
  const std::string text = ToString(*filter);
  if (text.size() > kMaxFilterBytes) return;
  const absl::StatusOr<Filter> again = ParseFilter(text);
  Insist(again.ok() && ToString(*again) == text);
}

}  // namespace coterie
