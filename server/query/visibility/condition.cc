#include "server/query/visibility/condition.h"

#include <algorithm>

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "common/base/strings.h"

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
  text_ = is_folded ? Fold(comparison.text) : comparison.text;
  key_ = TextKey::Of(text_);
  if (comparison.number)
    number_ = key_.reading == TextKey::Reading::kNumber ? key_.value : *comparison.number;
  // As texts, "unknown" would be greater than 1990.
  is_only_number_ = number_ && !comparison.is_quoted && !is_folded;
  if (const TextKey year = TextKey::Of(text_ + "-01");
      year.reading == TextKey::Reading::kTime && number_)
    time_ = year.value;
  if (key_.reading == TextKey::Reading::kTime) time_ = key_.value;
  if (column_) FindRanges(*column_);
}

void Condition::FindRanges(const AttributeColumn& column) {
  const auto add = [&](uint32_t begin, uint32_t end, const auto& order_of) {
    if (begin == end || order_of(begin) == std::partial_ordering::unordered) return;
    const uint32_t equal = PartitionPoint(begin, end, [&](uint32_t i) { return order_of(i) < 0; });
    const uint32_t greater =
        PartitionPoint(equal, end, [&](uint32_t i) { return order_of(i) <= 0; });
    const bool has_equal = Holds(std::partial_ordering::equivalent);
    const uint32_t first = has_equal ? equal : greater;
    const uint32_t last = has_equal ? greater : equal;
    const ValueRange range{Holds(std::partial_ordering::less) ? begin : first,
                           Holds(std::partial_ordering::greater) ? end : last};
    if (!range.empty()) ranges_.push_back(range);
  };
  if (comparator_ == Comparator::kHasAny) {
    ranges_.push_back(column.all());
    return;
  }
  uint32_t begin = column.numbers().end;
  add(0, begin, [&](uint32_t value) { return OrderOf(column.number(value)); });
  const auto key_of = [&](uint32_t value) { return TextKey::Of(column.text(value)); };
  for (const TextKey::Reading reading :
       {TextKey::Reading::kNumber, TextKey::Reading::kTime, TextKey::Reading::kWords}) {
    const uint32_t end = PartitionPoint(begin, column.all().end,
                                        [&](uint32_t i) { return key_of(i).reading <= reading; });
    add(begin, end, [&](uint32_t value) { return OrderOf(key_of(value)); });
    begin = end;
  }
}

bool Condition::Holds(std::partial_ordering order) const {
  switch (comparator_) {
    case Comparator::kLess:
      return order < 0;
    case Comparator::kLessOrEqual:
      return order <= 0;
    case Comparator::kGreater:
      return order > 0;
    case Comparator::kGreaterOrEqual:
      return order >= 0;
    case Comparator::kHasAny:
      return true;
    default:
      return order == 0;
  }
}

std::partial_ordering Condition::OrderOf(long double number) const {
  return number_ ? number <=> *number_ : std::partial_ordering::unordered;
}

std::partial_ordering Condition::OrderOf(const TextKey& key) const {
  // So "007" is not 7.
  if (comparator_ == Comparator::kEqual) return key <=> key_;
  if (key.reading == TextKey::Reading::kNumber && number_) return OrderOf(key.value);
  if (key.reading == TextKey::Reading::kTime && time_) return key.value <=> *time_;
  if (is_only_number_) return std::partial_ordering::unordered;
  if (key.reading == TextKey::Reading::kWords)
    return key.text <=> (key_.text.empty() ? text_ : key_.text);
  return key_.reading == TextKey::Reading::kWords ? std::partial_ordering::less
                                                  : std::partial_ordering::unordered;
}

bool Condition::Matches(const AttributeValue& value) const {
  const auto matches = [&](const std::string& text) { return Holds(OrderOf(TextKey::Of(text))); };
  if (const double* const number = std::get_if<double>(&value)) return Holds(OrderOf(*number));
  if (const auto* const text = std::get_if<std::string>(&value)) return matches(*text);
  return std::ranges::any_of(std::get<std::vector<std::string>>(value), matches);
}

std::optional<bool> Condition::PassesByOwnValue(uint32_t entity) const {
  if (is_id_) return Holds(fields_.catalog->id(entity) <=> text_) != is_negated_;
  const std::optional<const AttributeValue*> changed = fields_.patch->Changed(entity, field_);
  if (!changed) return std::nullopt;
  return *changed != nullptr && Matches(**changed) != is_negated_;
}

Condition::Ranges Condition::PassingRanges() const {
  if (!is_negated_ || !column_) return ranges_;
  Ranges between = {column_->all()};
  for (const ValueRange range : ranges_) {
    between.back().end = range.begin;
    between.push_back({range.end, column_->all().end});
  }
  return between;
}

std::optional<std::string_view> Condition::NeededText() const {
  const bool has_one_spelling = is_id_ || (!number_ && !time_ && IsAscii(text_));
  if (comparator_ != Comparator::kEqual || is_negated_ || !has_one_spelling) return std::nullopt;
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
    if (const auto entity = fields_.catalog->Find(text_)) entities.push_back(*entity);
    return;
  }
  for (const ValueRange range : PassingRanges()) {
    const PackedInts holders = column_ ? column_->HoldersOf(range) : PackedInts();
    for (const uint32_t holder : holders) entities.push_back(holder);
  }
  if (fields_.patch != nullptr) fields_.patch->AddGiven(field_, NeededText(), entities);
}

}  // namespace coterie
