#include "server/query/facets/suggestions.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>

#include "common/ranking/settings.h"
#include "common/ranking/walks.h"
#include "server/query/facets/settings.h"
#include "server/query/recommend/fallback.h"

namespace coterie {
namespace {

struct Suggestible {
  Suggestion suggestion;
  uint32_t facet = 0;
};

// The heaviest first, with roots of their weights as Recommend has them.
std::vector<Arc> StartsOf(const Facet& facet) {
  std::vector<Arc> starts;
  for (const Share& member : facet.members)
    starts.push_back({member.position, static_cast<float>(std::sqrt(member.weight))});
  std::ranges::stable_sort(starts, std::greater(), &Arc::weight);
  return starts;
}

size_t MembersOfAll(std::span<const Facet> facets) {
  size_t members = 0;
  for (const Facet& facet : facets) members += facet.members.size();
  return members;
}

// All the vertices that no facet may be given.
LocalMap<bool> TakenBy(std::span<const Facet> facets, const FacetSuggestions& suggestions,
                       Position self, const OrderedGraph& graph, uint32_t count,
                       Workspace& workspace) {
  const VertexOrder& order = graph.order;
  LocalMap<bool> taken(workspace, graph.size(), MembersOfAll(facets) + (count * facets.size()));
  if (self != kNone) taken.Insert(order.vertex(self));
  for (size_t i = 0; i < facets.size(); ++i) {
    for (const Share& member : facets[i].members) taken.Insert(order.vertex(member.position));
    for (const Suggestion& suggestion : suggestions[i]) taken.Insert(suggestion.entity);
  }
  return taken;
}

// Each goes to the facet that scores it highest and has room.
void ShareOut(std::vector<Suggestible>& candidates, uint32_t count, LocalMap<bool>& taken,
              FacetSuggestions& suggestions) {
  std::ranges::stable_sort(candidates, std::greater(),
                           [](const Suggestible& one) { return one.suggestion.score; });
  for (const auto& [found, facet] : candidates) {
    if (suggestions[facet].size() == count || taken.contains(found.entity)) continue;
    taken.Insert(found.entity);
    suggestions[facet].push_back(found);
  }
}

// Arrivals are by item where the walk is through related items, and otherwise by position.
class FacetWalker {
 public:
  FacetWalker(const FacetGraph& index, std::span<const Facet> facets, const Viewer& viewer,
              uint32_t count, Workspace& workspace)
      : index_(index),
        order_(index.graph.order),
        visibility_(viewer.visibility),
        count_(count),
        members_(MembersOfAll(facets)),
        budget_(std::min(
            (visibility_.is_restricted() ? FacetSettings::kWalkBudgetMultiplierWithAFilter : 1) *
                workspace.budget().walk_links,
            FacetSettings::kLinksPerMember * members_)),
        own_(workspace, index.graph.size(), members_),
        arrivals_(workspace, index.graph.size(), budget_ / 2) {
    if (viewer.self != kNone) own_.Insert(KeyOf(viewer.self));
    for (const Facet& facet : facets) {
      for (const Share& member : facet.members) own_.Insert(KeyOf(member.position));
    }
    std::vector<Arc> dislikes =
        DislikedStarts(viewer.reactions, 1 / std::sqrt(static_cast<float>(members_)));
    if (dislikes.empty()) return;
    for (Arc& dislike : dislikes) dislike.target = order_.position(dislike.target);
    Walk(dislikes, FacetSettings::kLinksPerMember * dislikes.size(),
         against_.emplace(workspace, index.graph.size(), budget_ / 2));
  }

  void AppendCandidates(const Facet& facet, const Title& title, uint32_t number,
                        std::vector<Suggestible>& candidates) {
    const std::vector<Arc> starts = StartsOf(facet);
    arrivals_.Clear();
    Walk(starts,
         std::max(FacetSettings::kLinksPerFacet + (size_t{4} * count_),
                  budget_ * starts.size() / members_),
         arrivals_);
    // The facet answers for its own share of the dislikes.
    const float share = static_cast<float>(starts.size()) / static_cast<float>(members_);
    best_.clear();
    for (const auto& [key, arrival] : arrivals_.entries()) {
      if (arrival.chance > 0 && !own_.contains(key))
        best_.push_back({key, against_
                                  ? LessDislikes(arrival.chance, share * against_->Get(key).chance)
                                  : arrival.chance});
    }
    KeepBest(title);
    for (const Arc& arrival : best_) index_.vectors.Prefetch(PositionOf(arrival.target));
    for (const Arc& arrival : best_) {
      const float cosine =
          std::max(FacetSettings::kCosineFloor,
                   index_.vectors.Cosine(PositionOf(arrival.target), facet.direction));
      const float discount = is_by_item() ? index_.related->approval_of(arrival.target)
                                          : HubDiscount(index_.graph, arrival.target);
      candidates.push_back({{VertexOf(arrival.target), arrival.weight * discount * cosine * cosine,
                             VertexOf(arrivals_.Get(arrival.target).source)},
                            number});
    }
  }

 private:
  // Those that do not bear the title out only make up the number.
  void KeepBest(const Title& title) {
    const size_t wanted =
        (FacetSettings::kCandidatesPerSuggestion * count_) + FacetSettings::kExtraCandidates;
    const auto shows = [&](uint32_t key) { return visibility_.Shows(VertexOf(key)); };
    if (!title.is_by_labels) return KeepHeaviestShown(best_, wanted, shows);
    const auto count_lacking = [&](uint32_t key) {
      const std::span<const Arc> labels = index_.labels->by_vertex[PositionOf(key)];
      return std::ranges::count_if(title.parts, [&](uint32_t label) {
        return std::ranges::find(labels, label, &Arc::target) == labels.end();
      });
    };
    const std::vector<Arc> all = std::exchange(best_, {});
    float factor = 1;
    for (int lacking = 0; lacking <= std::ssize(title.parts) && best_.size() < wanted; ++lacking) {
      std::vector<Arc> tier = all;
      KeepHeaviestShown(tier, wanted - best_.size(),
                        [&](uint32_t key) { return count_lacking(key) == lacking && shows(key); });
      for (const Arc& one : tier) best_.push_back({one.target, factor * one.weight});
      factor *= FacetSettings::kAgainstTheTitle;
    }
  }

  bool is_by_item() const { return index_.related != nullptr; }
  uint32_t KeyOf(Position position) const {
    return is_by_item() ? order_.vertex(position) : position;
  }
  Position PositionOf(uint32_t key) const { return is_by_item() ? order_.position(key) : key; }
  Vertex VertexOf(uint32_t key) const { return is_by_item() ? key : order_.vertex(key); }

  // `starts` are by position.
  void Walk(std::vector<Arc> starts, size_t budget, Arrivals& arrivals) const {
    if (!is_by_item()) return WalkLinks(index_.graph, starts, budget, arrivals);
    for (Arc& start : starts) {
      start.target = order_.vertex(start.target);
      const double total = TotalWeight(index_.related->neighbors[start.target]);
      if (total > 0) start.weight /= static_cast<float>(total);
    }
    WalkRelatedItems(*index_.related, starts, budget, arrivals);
  }

  const FacetGraph& index_;
  const VertexOrder& order_;
  const Visibility& visibility_;
  uint32_t count_;
  size_t members_;
  size_t budget_;
  LocalMap<bool> own_;
  Arrivals arrivals_;
  std::optional<Arrivals> against_;
  std::vector<Arc> best_;
};

}  // namespace

FacetSuggestions SuggestForFacets(const FacetGraph& index, std::span<const Facet> facets,
                                  std::span<const Title> titles, const Viewer& viewer,
                                  uint32_t count, Workspace& workspace) {
  FacetSuggestions suggestions(facets.size());
  if (count == 0 || facets.empty()) return suggestions;
  FacetWalker walker(index, facets, viewer, count, workspace);
  std::vector<Suggestible> candidates;
  for (uint32_t number = 0; number < facets.size(); ++number)
    walker.AppendCandidates(facets[number], titles[number], number, candidates);
  LocalMap<bool> taken(workspace, index.graph.size(), count * facets.size());
  ShareOut(candidates, count, taken, suggestions);
  for (size_t i = 0; i < facets.size(); ++i) {
    double most = 0;
    for (const Share& member : facets[i].members)
      most += WalkSettings::kMostChance * std::sqrt(member.weight);
    for (Suggestion& suggestion : suggestions[i])
      suggestion.score = std::min(1.0, suggestion.score / most);
  }
  return suggestions;
}

void SuggestNewItems(const NewItemSource& source, const OrderedGraph& graph,
                     std::span<const Facet> facets, const Viewer& viewer, uint32_t count,
                     FacetSuggestions& suggestions, Workspace& workspace) {
  if (count == 0 || !source.may_have_any()) return;
  std::vector<Suggestible> candidates;
  std::vector<Arc> own;
  for (uint32_t number = 0; number < facets.size(); ++number) {
    own.clear();
    for (const Share& member :
         Prefix(std::span(facets[number].members), FacetSettings::kTypicalMembers))
      own.push_back({graph.order.vertex(member.position), static_cast<float>(member.weight)});
    std::ranges::sort(own, {}, &Arc::target);
    for (const Suggestion& match : MatchNewItems(
             source, {own}, viewer.visibility, count,
             workspace.budget().new_item_postings / FacetSettings::kFacetsPerBudget, workspace))
      candidates.push_back({match, number});
  }
  if (candidates.empty()) return;
  LocalMap<bool> taken = TakenBy(facets, suggestions, viewer.self, graph, 2 * count, workspace);
  FacetSuggestions matches(facets.size());
  ShareOut(candidates, count, taken, matches);
  for (size_t i = 0; i < facets.size(); ++i)
    MergeNewItems(matches[i], FacetSettings::kPlaceOnAShelf, count, suggestions[i]);
}

void FillUpFacets(const FacetGraph& index, std::span<const Facet> facets, const Viewer& viewer,
                  uint32_t count, FacetSuggestions& suggestions, Workspace& workspace) {
  if (std::ranges::all_of(suggestions, [&](const auto& own) { return own.size() == count; }))
    return;
  LocalMap<bool> taken = TakenBy(facets, suggestions, viewer.self, index.graph, count, workspace);
  std::vector<ShortList> lists;
  lists.reserve(facets.size());
  for (size_t i = 0; i < facets.size(); ++i)
    lists.push_back({facets[i].members, facets[i].direction, suggestions[i]});
  FillUp({&index.graph, &index.vectors, viewer.visibility, index.graph.size()}, lists, count, taken,
         workspace);
}

}  // namespace coterie
