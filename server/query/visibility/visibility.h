#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/container/flat_hash_set.h"

#include "common/base/sequences.h"
#include "common/graph/graph.h"
#include "common/index/catalog.h"
#include "common/index/reactions.h"
#include "common/ranking/suggestion.h"
#include "server/query/visibility/matcher.h"

namespace coterie {

// Which entities of one kind a request may be shown: those that are not removed, excluded or passed
// over by its user, and pass its filter. Algorithms apply it before they choose the best, and a
// Presenter again as it writes them. For one request: not thread-safe.
class Visibility {
 public:
  // Shows every number.
  Visibility() = default;

  // Shows those of `catalog` that have not been removed. That must outlive this.
  explicit Visibility(const Catalog& catalog)
      : catalog_(&catalog), shows_all_(catalog.patch == nullptr) {}

  // These are for one that has a catalog, and before List.
  void Restrict(Matcher matcher);
  void Exclude(uint32_t entity);
  void KeepOnly(std::vector<uint32_t> entities);
  // `reactions` are one user's, and must outlive this.
  void HidePassedOver(std::span<const Reaction> reactions, Micros seen_since);
  void Admit(uint32_t entity);  // Whatever the others say.

  bool Shows(uint32_t entity) const {
    return shows_all_ || (Passes(entity) && !catalog_->is_removed(entity)) ||
           std::ranges::find(admitted_, entity) != admitted_.end();
  }

  bool hides_passed_over() const { return !reactions_.empty(); }

  // Whether it has a filter, or excludes any.
  bool is_restricted() const { return matcher_ || only_ || !excluded_.empty(); }

  // The entities that List must check: all, those that it keeps, or those that the filter's columns
  // lead to.
  uint64_t list_cost() const;

  // All that it shows, ascending, or null if that costs more than `max_cost`. It is made once.
  const std::vector<uint32_t>* List(uint64_t max_cost) const;

 private:
  bool Passes(uint32_t entity) const {
    return (!only_ || std::ranges::binary_search(*only_, entity)) &&
           (!matcher_ || matcher_->Passes(entity)) &&
           (excluded_.empty() || !excluded_.contains(entity)) &&
           (reactions_.empty() || !ReactionTo(reactions_, entity).Bars(seen_since_));
  }

  const Catalog* catalog_ = nullptr;
  bool shows_all_ = true;
  std::optional<Matcher> matcher_;
  absl::flat_hash_set<uint32_t> excluded_;
  std::optional<std::vector<uint32_t>> only_;  // Ascending.
  std::span<const Reaction> reactions_;
  Micros seen_since_ = kNoTime;
  std::vector<uint32_t> admitted_;  // A few.
  mutable std::optional<std::vector<uint32_t>> list_;
};

// For a caller that hides nobody.
inline const Visibility kShowAll;

}  // namespace coterie
