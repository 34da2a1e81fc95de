#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "server/query/visibility/condition.h"

namespace coterie {

// A filter, bound to the entities of one kind. A field that the kind lacks is one that no entity
// has a value for.
class Matcher {
 public:
  // What `fields` points to must outlive this.
  Matcher(const Filter& filter, const EntityFields& fields);

  bool Passes(uint32_t entity) const;

  // As those of a Condition. Of an AND they are those of its narrowest operand.
  uint64_t candidate_count() const { return candidate_count_; }
  void AddCandidates(std::vector<uint32_t>& entities) const;

 private:
  Filter::Type type_;
  std::optional<Condition> condition_;
  std::vector<Matcher> operands_;  // The likeliest to decide first.
  uint64_t candidate_count_ = Condition::kNoCandidates;
};

}  // namespace coterie
