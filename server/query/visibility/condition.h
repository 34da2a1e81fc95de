#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/inlined_vector.h"

#include "common/base/text_key.h"
#include "common/filter/filter.h"
#include "common/index/entity_fields.h"

namespace coterie {

// One comparison of a filter, bound to the entities of one kind.
//
// A list passes if any of its entries does, but `!=` holds only if none is equal. Texts are
// compared as their TextKeys, and ids by their bytes. An entity without a value fails.
class Condition {
 public:
  // What `fields` points to must outlive this.
  Condition(const Comparison& comparison, const EntityFields& fields);

  [[gnu::always_inline]] bool Passes(uint32_t entity) const {
    if (!is_plain_) [[unlikely]] {
      if (const std::optional<bool> passes = PassesByOwnValue(entity)) return *passes;
    }
    if (!column_) return false;
    bool matches = false;
    for (const ValueRange range : ranges_) matches = matches || column_->HasValueIn(entity, range);
    return is_negated_ ? !matches && column_->HasValueIn(entity, column_->all()) : matches;
  }

  // The candidates include all who pass, and may repeat. kNoCandidates if they cannot be listed.
  static constexpr uint64_t kNoCandidates = UINT32_MAX;
  uint64_t CountCandidates() const;
  void AddCandidates(std::vector<uint32_t>& entities) const;

 private:
  using Ranges = absl::InlinedVector<ValueRange, 2>;

  void FindRanges(const AttributeColumn& column);
  // Whether a value passes that is so ordered beside the literal.
  bool Holds(std::partial_ordering order) const;
  std::partial_ordering OrderOf(long double number) const;
  std::partial_ordering OrderOf(const TextKey& key) const;
  // Nothing if the entity's value is the one in the column.
  std::optional<bool> PassesByOwnValue(uint32_t entity) const;
  bool Matches(const AttributeValue& value) const;
  Ranges PassingRanges() const;
  // The text that an entity must have to pass, if there is one.
  std::optional<std::string_view> NeededText() const;

  EntityFields fields_;
  std::string field_;
  Comparator comparator_;  // Never kHas or kNotEqual.
  bool is_negated_;
  bool is_id_;
  bool is_plain_;  // Whether the column has every entity's value.
  std::optional<AttributeColumn> column_;
  Ranges ranges_;  // The values that match, in ascending order.

  // The literal, and what else it can be read as. A year is a time too.
  std::string text_;
  TextKey key_;
  std::optional<long double> number_;
  std::optional<long double> time_;
  bool is_only_number_ = false;
};

}  // namespace coterie
