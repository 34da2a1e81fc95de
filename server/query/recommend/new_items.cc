#include "server/query/recommend/new_items.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "common/layout/content_rows.h"
#include "common/ranking/item_scores.h"
#include "common/ranking/walks.h"
#include "server/query/recommend/settings.h"

namespace coterie {
namespace {

// SparseSums, in a Workspace.
class LocalSums {
 public:
  LocalSums(Workspace& workspace, size_t bound, size_t expected)
      : sums_(workspace, bound, expected) {}

  void Add(uint32_t key, float value) { sums_[key] += value; }
  void MoveTo(std::vector<Arc>& arcs) {
    for (const auto& [key, sum] : sums_.entries()) arcs.push_back({key, sum});
  }

 private:
  LocalMap<float> sums_;
};

// `features` gets the own item behind each.
ContentProfile ProfileOf(const ItemContent& content, std::span<const Arc> starts,
                         std::span<const Arc> dislikes, Arrivals& features) {
  ContentProfile profile;
  for (const std::span<const Arc> items : {starts, dislikes}) {
    for (const Arc& item : items) {
      for (const Arc& feature : content.by_item.RowOrEmpty(item.target)) {
        Arrival& sum = features[feature.target];
        const float part = item.weight * feature.weight;
        sum = part > sum.strongest ? Arrival{sum.chance + part, part, item.target}
                                   : Arrival{sum.chance + part, sum.strongest, sum.source};
      }
      profile.AddVector(content, content.vectors.by_item.RowOrEmpty(item.target), item.weight);
    }
  }
  for (const auto& [feature, sum] : features.entries()) {
    if (sum.chance > 0) profile.features.push_back({feature, sum.chance});
  }
  ScaleToLength(profile.features, 1);
  return profile;
}

uint32_t StrongestSource(std::span<const Arc> row, const Arrivals& features) {
  Arc best = {kNone, 0};
  for (const Arc& feature : row) {
    const Arrival& own = features.Get(feature.target);
    if (own.strongest * feature.weight > best.weight)
      best = {own.source, own.strongest * feature.weight};
  }
  return best.target;
}

// A link from the weightiest start counts as a perfect match.
void AppendLinked(const NewItemSource& source, std::span<const Arc> starts,
                  std::vector<Suggestion>& matches) {
  const VertexOrder& order = source.links->order;
  for (const Arc& start : Prefix(starts, RecommendSettings::kLinkedStarts)) {
    for (const Arc& link : Prefix(source.links->links[order.position(start.target)],
                                  RecommendSettings::kLinksOfAStart)) {
      const uint32_t item = order.vertex(link.target);
      if (source.related->user_count(item) == 0)
        matches.push_back(
            {item, start.weight / starts.front().weight, start.target, Reason::kContent});
    }
  }
}

// Of those for one entity, the best stays, and the first of equals.
void KeepBestOfEach(std::vector<Suggestion>& suggestions, uint32_t count) {
  std::ranges::stable_sort(suggestions, std::greater(), &Suggestion::score);
  absl::flat_hash_set<uint32_t> seen(suggestions.size());
  std::erase_if(suggestions,
                [&](const Suggestion& one) { return !seen.insert(one.entity).second; });
  suggestions.resize(std::min<size_t>(suggestions.size(), count));
}

}  // namespace

std::vector<Suggestion> MatchNewItems(const NewItemSource& source, const Taste& taste,
                                      const Visibility& visibility, uint32_t count, size_t postings,
                                      Workspace& workspace) {
  std::vector<Suggestion> matches;
  if (!source.may_have_any()) return matches;
  std::vector<Arc> starts = AsStarts(taste.own);
  starts.resize(std::min(starts.size(), RecommendSettings::kMaxItemsOfAProfile));
  const auto may_offer = [&](uint32_t item) {
    return visibility.Shows(item) && !std::ranges::binary_search(taste.own, item, {}, &Arc::target);
  };
  if (source.links != nullptr) AppendLinked(source, starts, matches);
  std::erase_if(matches, [&](const Suggestion& match) { return !may_offer(match.entity); });

  if (const ItemContent& content = source.content; content.has_new_items() && !starts.empty()) {
    const auto of_a_like =
        static_cast<float>(TotalWeight(starts) / static_cast<double>(taste.own.size()));
    Arrivals features(workspace, content.features.size(), 8 * starts.size());
    ContentProfile profile = ProfileOf(
        content, starts,
        DislikedStarts(taste.reactions, -RecommendSettings::kWeightOfADislike * of_a_like),
        features);
    LocalSums sums(workspace, source.related->neighbors.size(),
                   std::min<size_t>(postings / 4, content.fresh.entry_count()));
    std::vector<Arc> alike =
        MatchContent(content, content.fresh, std::move(profile), postings, sums);
    KeepHeaviestShown(alike, count, may_offer);
    for (const Arc& item : alike) {
      if (item.weight > 0)
        matches.push_back({item.target, std::min(1.0F, item.weight),
                           StrongestSource(content.by_item[item.target], features),
                           Reason::kContent});
    }
  }
  KeepBestOfEach(matches, count);
  return matches;
}

std::vector<Arc> AlikeByContent(const NewItemSource& source, uint32_t item, Workspace& workspace) {
  const ItemContent& content = source.content;
  LocalSums sums(workspace, source.related->neighbors.size(), RelatedItems::kNeighbors);
  return RelatedByContent(content, item, content.by_item.RowOrEmpty(item),
                          content.vectors.by_item.RowOrEmpty(item), sums);
}

void MergeNewItems(std::span<const Suggestion> matches, size_t place, uint32_t count,
                   std::vector<Suggestion>& ranking) {
  const double reference = ranking.empty() ? 1 : ranking[std::min(place, ranking.size()) - 1].score;
  for (size_t i = 0; i < matches.size(); ++i)
    ranking.emplace_back(matches[i]).score *= reference / std::sqrt(i + 1);
  if (!matches.empty()) KeepBestOfEach(ranking, count);
  ranking.resize(std::min<size_t>(ranking.size(), count));
}

}  // namespace coterie
