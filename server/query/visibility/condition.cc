#include "server/query/visibility/condition.h"

#include <algorithm>

#include "common/base/folding.h"

namespace coterie {

Condition::Condition(const Comparison& comparison, const EntityFields& fields)
    : fields_(fields),
      field_(comparison.field),
      comparator_(comparison.comparator),
      is_negated_(comparator_ == Comparator::kNotEqual),
      is_id_(field_ == kIdField),
      is_plain_(!is_id_ && fields.patch == nullptr),
      column_(fields.stored->Find(field_)) {
  if (is_negated_ || comparator_ == Comparator::kHas) comparator_ = Comparator::kEqual;
  const bool is_folded = field_ == kClassField || field_ == kTagField;
  if (!is_id_ && !is_folded) number_ = comparison.number;
  // As texts, "unknown" would be greater than 1990.
  if (!number_ || comparison.is_quoted || comparator_ == Comparator::kEqual)
    text_ = is_folded ? Fold(comparison.text) : comparison.text;
  if (!column_) return;
  if (comparator_ == Comparator::kHasAny) {
    ranges_ = {column_->numbers(), column_->texts()};
    return;
  }
  const uint32_t between = column_->numbers().end;
  ranges_ = {number_ ? RangeOf(column_->numbers(), column_->EqualRange(*number_)) : ValueRange(),
             text_ ? RangeOf(column_->texts(), column_->EqualRange(*text_))
                   : ValueRange{between, between}};
}

ValueRange Condition::RangeOf(ValueRange of_its_type, ValueRange equal) const {
  switch (comparator_) {
    case Comparator::kLess:
      return {of_its_type.begin, equal.begin};
    case Comparator::kLessOrEqual:
      return {of_its_type.begin, equal.end};
    case Comparator::kGreater:
      return {equal.end, of_its_type.end};
    case Comparator::kGreaterOrEqual:
      return {equal.begin, of_its_type.end};
    default:
      return equal;
  }
}

template <typename Value>
bool Condition::Matches(const Value& value, const std::optional<Value>& literal) const {
  if (comparator_ == Comparator::kHasAny) return true;
  if (!literal) return false;
  // The value's place among three: one less than the literal, one equal, and one greater.
  const uint32_t place = (value >= *literal ? 1 : 0) + (value > *literal ? 1 : 0);
  return RangeOf({0, 3}, {1, 2}).Has(place);
}

bool Condition::Matches(const AttributeValue& value) const {
  if (const double* const number = std::get_if<double>(&value)) return Matches(*number, number_);
  if (const auto* const text = std::get_if<std::string>(&value)) return Matches(*text, text_);
  return std::ranges::any_of(std::get<std::vector<std::string>>(value),
                             [&](const std::string& text) { return Matches(text, text_); });
}

std::optional<bool> Condition::PassesByOwnValue(uint32_t entity) const {
  if (is_id_)
    return Matches(fields_.catalog->id(entity), std::optional<std::string_view>(text_)) !=
           is_negated_;
  const std::optional<const AttributeValue*> changed = fields_.patch->Changed(entity, field_);
  if (!changed) return std::nullopt;
  return *changed != nullptr && Matches(**changed) != is_negated_;
}

std::array<ValueRange, 3> Condition::PassingRanges() const {
  if (!is_negated_ || !column_) return {ranges_[0], ranges_[1]};
  return {ValueRange{0, ranges_[0].begin}, ValueRange{ranges_[0].end, ranges_[1].begin},
          ValueRange{ranges_[1].end, column_->all().end}};
}

std::optional<std::string_view> Condition::NeededText() const {
  if (comparator_ != Comparator::kEqual || is_negated_ || number_) return std::nullopt;
  return text_;
}

uint64_t Condition::CountCandidates() const {
  if (is_id_) return NeededText() ? 1 : kNoCandidates;
  uint64_t count = fields_.patch != nullptr ? fields_.patch->CountGiven(field_, NeededText()) : 0;
  for (const ValueRange range : PassingRanges())
    count += column_ ? column_->HoldersOf(range).size() : 0;
  return count;
}

void Condition::AddCandidates(std::vector<uint32_t>& entities) const {
  if (is_id_) {
    if (const auto entity = fields_.catalog->Find(text_.value_or(""))) entities.push_back(*entity);
    return;
  }
  for (const ValueRange range : PassingRanges()) {
    const PackedInts holders = column_ ? column_->HoldersOf(range) : PackedInts();
    for (const uint32_t holder : holders) entities.push_back(holder);
  }
  if (fields_.patch != nullptr) fields_.patch->AddGiven(field_, NeededText(), entities);
}

}  // namespace coterie
