#include "server/query/recommend/fallback.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "common/vectors/matrix.h"
#include "server/query/members/ranking.h"
#include "server/query/personalized/nearest_vertices.h"
#include "server/query/recommend/settings.h"

namespace coterie {
namespace {

// Keeps the `count` heaviest arcs of positive weight that it is offered.
class HeaviestArcs {
 public:
  explicit HeaviestArcs(size_t count) : count_(count) {}

  bool Wants(float weight) const { return weight > 0 && weight >= least_; }
  void Add(Arc arc) {
    arcs_.push_back(arc);
    if (arcs_.size() <= 2 * count_) return;
    KeepHeaviest(arcs_, count_);
    least_ = arcs_.back().weight;
  }
  std::span<const Arc> Finish() {
    KeepHeaviest(arcs_, count_);
    return arcs_;
  }

 private:
  size_t count_;
  float least_ = 0;
  std::vector<Arc> arcs_;
};

class Filler {
 public:
  Filler(const FallbackSource& source, std::span<const ShortList> lists, uint32_t count,
         LocalMap<bool>& taken, Workspace& workspace)
      : source_(source), count_(count), taken_(taken), workspace_(workspace) {
    for (const ShortList& list : lists) {
      if (list.suggestions.size() < count) lists_.push_back(&list);
    }
  }

  void AddNearest() {
    std::vector<const ShortList*> lists = lists_;
    std::erase_if(lists, [](const ShortList* list) { return list->direction.empty(); });
    if (lists.empty()) return;
    std::vector nearest(lists.size(), HeaviestArcs(Missing()));
    const uint32_t budget = workspace_.budget().vectors;
    if (const auto* const shown =
            source_.visibility.List(RecommendSettings::kChecksPerVector * budget);
        shown != nullptr && shown->size() <= budget) {
      CompareAll(*shown, lists, nearest);
    } else {
      for (size_t i = 0; i < lists.size(); ++i)
        Search(*lists[i], budget / Size32(lists), nearest[i]);
    }

    std::vector<std::pair<Arc, uint32_t>> offers;  // Each with its list.
    std::vector<double> last_scores;
    for (uint32_t i = 0; i < lists.size(); ++i) {
      for (const Arc& near : nearest[i].Finish()) offers.emplace_back(near, i);
      last_scores.push_back(LastScore(*lists[i]));
    }
    std::ranges::stable_sort(offers, Heavier, &std::pair<Arc, uint32_t>::first);
    for (const auto& [near, i] : offers) {
      const Vertex vertex = source_.graph->order.vertex(near.target);
      if (lists[i]->suggestions.size() == count_ || taken_.contains(vertex)) continue;
      taken_.Insert(vertex);
      lists[i]->suggestions.push_back({vertex, last_scores[i] * std::min(1.0F, near.weight),
                                       NearestOwn(*lists[i], near.target), Reason::kNearestVector});
    }
  }

  // The lists take turns.
  void AddPopular() {
    const auto is_full = [&](const ShortList* list) { return list->suggestions.size() == count_; };
    std::erase_if(lists_, is_full);
    size_t turn = 0;
    for (const uint32_t entity : MostPopular(Missing())) {
      const ShortList& list = *lists_[turn++ % lists_.size()];
      taken_.Insert(entity);
      list.suggestions.push_back(
          {entity, RecommendSettings::kDecline * LastScore(list), kNone, Reason::kPopular});
      if (is_full(&list)) std::erase_if(lists_, is_full);
    }
  }

 private:
  static double LastScore(const ShortList& list) {
    return list.suggestions.empty() ? 1 : list.suggestions.back().score;
  }

  uint32_t Missing() const {
    uint32_t missing = 0;
    for (const ShortList* const list : lists_) missing += count_ - Size32(list->suggestions);
    return missing;
  }

  void CompareAll(std::span<const Vertex> vertices, std::span<const ShortList* const> lists,
                  std::span<HeaviestArcs> nearest) const {
    constexpr size_t kAhead = 8;  // Each vector is a few cache misses.
    const QuantizedVectors& vectors = *source_.vectors;
    const auto stored =
        static_cast<size_t>(std::ranges::lower_bound(vertices, vectors.size()) - vertices.begin());
    vertices = Prefix(vertices, stored + RecommendSettings::kMaxNewVectors);
    const std::span<Position> positions = workspace_.Allocate<Position>(vertices.size());
    std::ranges::transform(vertices, positions.begin(),
                           [&](Vertex vertex) { return source_.graph->order.position(vertex); });
    std::vector<float> directions;
    for (const ShortList* const list : lists)
      std::ranges::copy(list->direction, std::back_inserter(directions));
    std::vector<float> dots(lists.size());
    for (size_t i = 0; i < positions.size(); ++i) {
      vectors.Prefetch(positions[std::min(i + kAhead, positions.size() - 1)]);
      const QuantizedVectors::Row row = vectors[positions[i]];
      Dots(row.codes, directions, dots);
      for (size_t list = 0; list < dots.size(); ++list) {
        const float cosine = dots[list] * row.scale.to_unit;
        if (nearest[list].Wants(cosine) && !taken_.contains(vertices[i]))
          nearest[list].Add({positions[i], cosine});
      }
    }
  }

  void Search(const ShortList& list, uint32_t budget, HeaviestArcs& nearest) const {
    for (const Arc& near : SearchVectors(*source_.graph, *source_.vectors, list.own, list.direction,
                                         source_.visibility, budget, workspace_)) {
      if (nearest.Wants(near.weight) && !taken_.contains(source_.graph->order.vertex(near.target)))
        nearest.Add(near);
    }
  }

  Vertex NearestOwn(const ShortList& list, Position position) const {
    Matrix unit(1, source_.vectors->dimensions);
    source_.vectors->AddUnit(position, 1, unit[0]);
    Arc best = {kNone, -2};
    for (const Share& own : Prefix(list.own, RecommendSettings::kMaxOwnAsReasons)) {
      const float cosine = source_.vectors->Cosine(own.position, unit[0]);
      if (cosine > best.weight) best = {own.position, cosine};
    }
    return source_.graph->order.vertex(best.target);
  }

  // Those that are newer than the graph, or have none, come last, in their own order.
  std::vector<uint32_t> MostPopular(uint32_t count) const {
    std::vector<uint32_t> entities;
    if (count == 0) return entities;
    const auto add = [&](uint32_t entity) {
      if (entities.size() < count && !taken_.contains(entity) && source_.visibility.Shows(entity))
        entities.push_back(entity);
    };
    const Range ranked = {0, source_.graph != nullptr ? Size32(source_.graph->by_popularity) : 0};
    if (source_.graph != nullptr) {
      for (const Position position : MostPopularMembers(
               source_.graph->order,
               source_.popularity != nullptr ? *source_.popularity : source_.graph->popularity(),
               {{&ranked, 1}, source_.visibility, count + Size32(taken_)}))
        add(source_.graph->order.vertex(position));
    }
    if (entities.size() == count) return entities;
    if (const auto* const shown = source_.visibility.List(source_.entities - ranked.end)) {
      std::for_each(std::ranges::lower_bound(*shown, ranked.end), shown->end(), add);
    } else {
      for (uint32_t entity = ranked.end; entity < source_.entities && entities.size() < count;
           ++entity)
        add(entity);
    }
    return entities;
  }

  const FallbackSource& source_;
  std::vector<const ShortList*> lists_;
  uint32_t count_;
  LocalMap<bool>& taken_;
  Workspace& workspace_;
};

}  // namespace

void FillUp(const FallbackSource& source, std::span<const ShortList> lists, uint32_t count,
            LocalMap<bool>& taken, Workspace& workspace) {
  Filler filler(source, lists, count, taken, workspace);
  filler.AddNearest();
  filler.AddPopular();
}

void FillUp(const FallbackSource& source, std::span<const Arc> own, uint32_t self, uint32_t count,
            std::vector<Suggestion>& suggestions, Workspace& workspace) {
  if (suggestions.size() >= count) return;
  LocalMap<bool> taken(workspace, source.entities, own.size() + count);
  if (self != kNone) taken.Insert(self);
  for (const Arc& entity : own) taken.Insert(entity.target);
  for (const Suggestion& suggestion : suggestions) taken.Insert(suggestion.entity);

  std::vector<Arc> weightiest(own.begin(), own.end());
  std::erase_if(weightiest,
                [&](const Arc& one) { return one.weight == 0 || source.vectors == nullptr; });
  KeepHeaviest(weightiest, RecommendSettings::kMaxOwnInADirection);
  Need need;
  for (const Arc& one : weightiest) {
    need.push_back({source.graph->order.position(one.target), std::sqrt(one.weight)});
    source.vectors->Prefetch(need.back().position);
  }
  std::vector<float> direction(need.empty() ? 0 : source.vectors->dimensions);
  for (const Share& share : need)
    source.vectors->AddUnit(share.position, static_cast<float>(share.weight), direction);
  Normalize(direction);
  const ShortList list{need, direction, suggestions};
  FillUp(source, {&list, 1}, count, taken, workspace);
}

}  // namespace coterie
