#include "server/query/visibility/matcher.h"

#include <algorithm>

// The parser bounds the depth of a filter.
// NOLINTBEGIN(misc-no-recursion)
namespace coterie {

Matcher::Matcher(const Filter& filter, const EntityFields& fields) : type_(filter.type) {
  if (type_ == Filter::Type::kComparison)
    candidate_count_ = condition_.emplace(filter.comparison, fields).CountCandidates();
  for (const Filter& operand : filter.operands) operands_.emplace_back(operand, fields);
  std::ranges::stable_sort(operands_, {}, &Matcher::candidate_count_);
  if (type_ == Filter::Type::kAnd && !operands_.empty())
    candidate_count_ = operands_.front().candidate_count_;
  if (type_ != Filter::Type::kOr) return;
  std::ranges::reverse(operands_);
  candidate_count_ = 0;
  for (const Matcher& operand : operands_) candidate_count_ += operand.candidate_count_;
}

bool Matcher::Passes(uint32_t entity) const {
  if (condition_) return condition_->Passes(entity);
  if (type_ == Filter::Type::kNot) return !operands_.front().Passes(entity);
  const bool deciding = type_ == Filter::Type::kOr;
  for (const Matcher& operand : operands_) {
    if (operand.Passes(entity) == deciding) return deciding;
  }
  return !deciding;
}

void Matcher::AddCandidates(std::vector<uint32_t>& entities) const {
  if (condition_) condition_->AddCandidates(entities);
  for (const Matcher& operand : operands_) {
    operand.AddCandidates(entities);
    if (type_ == Filter::Type::kAnd) break;
  }
}

}  // namespace coterie
// NOLINTEND(misc-no-recursion)
