#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "common/filter/filter.h"
#include "common/index/entity_fields.h"

namespace coterie {

// One comparison of a filter, bound to the entities of one kind.
//
// A list passes if any of its entries does, but `!=` holds only if none is equal. Numbers are
// compared with numbers and texts with texts, by their bytes. An entity without a value fails.
class Condition {
 public:
  // What `fields` points to must outlive this.
  Condition(const Comparison& comparison, const EntityFields& fields);

  [[gnu::always_inline]] bool Passes(uint32_t entity) const {
    if (!is_plain_) [[unlikely]] {
      if (const std::optional<bool> passes = PassesByOwnValue(entity)) return *passes;
    }
    if (!column_) return false;
    const bool matches = (!ranges_[0].empty() && column_->HasValueIn(entity, ranges_[0])) ||
                         (!ranges_[1].empty() && column_->HasValueIn(entity, ranges_[1]));
    return is_negated_ ? !matches && column_->HasValueIn(entity, column_->all()) : matches;
  }

  // The candidates include all who pass, and may repeat. kNoCandidates if they cannot be listed.
  static constexpr uint64_t kNoCandidates = UINT32_MAX;
  uint64_t CountCandidates() const;
  void AddCandidates(std::vector<uint32_t>& entities) const;

 private:
  // Nothing if the entity's value is the one in the column.
  std::optional<bool> PassesByOwnValue(uint32_t entity) const;
  bool Matches(const AttributeValue& value) const;
  template <typename Value>
  bool Matches(const Value& value, const std::optional<Value>& literal) const;
  ValueRange RangeOf(ValueRange of_its_type, ValueRange equal) const;
  std::array<ValueRange, 3> PassingRanges() const;
  // The text that an entity must have to pass, if there is one.
  std::optional<std::string_view> NeededText() const;

  EntityFields fields_;
  std::string field_;
  Comparator comparator_;  // Never kHas or kNotEqual.
  bool is_negated_;
  bool is_id_;
  bool is_plain_;  // Whether the column has every entity's value.
  std::optional<double> number_;
  std::optional<std::string> text_;
  std::optional<AttributeColumn> column_;
  std::array<ValueRange, 2> ranges_{};  // The numbers that match, and the texts.
};

}  // namespace coterie
