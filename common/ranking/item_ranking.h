#pragma once

#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"

#include "common/ranking/item_scores.h"
#include "common/ranking/walks.h"

namespace coterie {

// What a caller wants of a ranking.
struct Wanted {
  uint32_t count = 0;
  absl::FunctionRef<bool(uint32_t item)> shows;
  bool is_filtered = false;  // Whether `shows` is a filter, which must change no score.
  size_t walk_links = RelatedItems::kWalkLinks;
};

// Ranks items for someone: by the sum of their weights as neighbors of the own ones, less for those
// of dislikes. The best of them are then blended with what else the settings ask for. A server
// ranks by this, and a build tunes it.
class ItemRanking {
 public:
  // Walks, and chooses the candidates. `related` must outlive this.
  ItemRanking(const RelatedItems& related, const RankingSettings& settings, const Taste& taste,
              const Wanted& wanted, ScratchArena& arena);

  // Whether any blend could bring one of `items`, which ascend, to the top.
  bool MayRankAny(std::span<const uint32_t> items) const;

  // The best first, with scores from 0 to 1. A greater count only adds to the end. `blend` differs
  // from the settings at most in the weights of a blend.
  std::vector<Suggestion> Rank(const RankingSettings& blend) const;

 private:
  // Makes candidates of those that may be offered.
  void AddBestsellers(const Trend& trend, const ItemBlend& blend,
                      absl::FunctionRef<std::optional<Suggestion>(uint32_t item)> offer);
  std::vector<Suggestion> Blended(const RankingSettings& blend) const;

  uint32_t count_;
  bool varies_;  // Whether no one item may be the reason for most of the first page.
  uint32_t depth_;
  std::vector<Suggestion> walked_;       // The first of them are the candidates.
  std::vector<ItemBlend::Parts> parts_;  // Of the candidates.
  // Those of the walk's best, whether they may be shown or not.
  std::vector<ItemBlend::Parts> leaders_;
  float best_walk_ = 0;
  double last_walk_ = 0;  // Of the candidates that are there by the walk.
};

}  // namespace coterie
