#include "server/query/similar/likeness.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <functional>

#include "common/ranking/walks.h"
#include "common/vectors/matrix.h"
#include "server/query/similar/settings.h"

namespace coterie {
namespace {

// A label or a class counts for more, the smaller its share of the whole.
float Rarity(double share) {
  return static_cast<float>(std::log1p(1 / std::max<double>(share, FLT_EPSILON)));
}

void LabelsOf(const Traits& traits, uint32_t entity, std::vector<Arc>& vector) {
  for (const Arc& label : traits.labels->by_vertex[traits.order->position(entity)])
    vector.push_back({label.target, label.weight * Rarity(traits.labels->shares[label.target])});
}

void ClassesOf(const AttributeColumn& classes, uint32_t entities, uint32_t entity,
               std::vector<Arc>& vector) {
  const PackedInts own = classes.ValuesOf(entity);
  for (const uint32_t value : own)
    vector.push_back(
        {value,
         Rarity(static_cast<double>(classes.HoldersOf({value, value + 1}).size()) / entities)});
}

double SparseDot(std::span<const Arc> a, std::span<const Arc> b) {
  double dot = 0;
  for (const Arc& own : a) {
    if (const auto other = std::ranges::find(b, own.target, &Arc::target); other != b.end())
      dot += own.weight * other->weight;
  }
  return dot;
}

// Scales each weight by from `least` to 1, as the entity's sparse vector is like the subject's.
template <typename AppendVector>
void ScaleByCosine(std::span<Arc> alike, uint32_t subject, const Traits& traits, double least,
                   double power, AppendVector append) {
  std::vector<Arc> own;
  append(subject, own);
  if (own.empty()) return;
  const double own_square = SparseDot(own, own);
  std::vector<Arc> theirs;
  for (Arc& other : alike) {
    theirs.clear();
    append(other.target, theirs);
    const double dot = SparseDot(own, theirs);
    double cosine = dot > 0 ? dot / std::sqrt(own_square * SparseDot(theirs, theirs)) : 0;
    if (traits.order != nullptr && !traits.order->is_stored(traits.order->position(other.target)))
      cosine = SimilarSettings::kCosineOfANewcomer;
    other.weight *= static_cast<float>(std::lerp(least, 1, std::pow(cosine, power)));
  }
}

}  // namespace

std::vector<Arc> AlikeByUsers(const RelatedItems& related, uint32_t item) {
  const std::span<const Arc> neighbors = related.neighbors[item];
  std::vector<Arc> alike(neighbors.begin(), neighbors.end());
  if (related.user_count(item) == 0)
    return alike;  // They are by content, which favors nothing popular.
  for (Arc& other : alike) {
    const uint32_t users = std::max(1U, related.user_count(other.target));
    other.weight *= static_cast<float>(
        std::pow(users, RelatedItems::kBeta - SimilarSettings::kPopularityExponent));
  }
  return alike;
}

std::vector<Arc> AlikeByLinks(const OrderedGraph& graph, Vertex subject, Workspace& workspace) {
  const size_t budget = workspace.budget().walk_links / 4;
  Arrivals arrivals(workspace, graph.size(), budget);
  WalkLinks(graph, std::array{Arc{graph.order.position(subject)}}, budget, arrivals);
  std::vector<Arc> alike;
  for (const auto& [position, arrival] : arrivals.entries()) {
    if (graph.order.vertex(position) != subject)
      alike.push_back({position, arrival.chance / std::sqrt(graph.degree(position))});
  }
  KeepHeaviest(alike, SimilarSettings::kLinkedCandidates);
  for (Arc& other : alike) other.target = graph.order.vertex(other.target);
  return alike;
}

std::vector<Suggestion> RankAlike(uint32_t subject, std::span<const std::vector<Arc>> evidence,
                                  const Traits& traits, const Visibility& visibility) {
  std::vector<Edge> shares;
  for (const std::vector<Arc>& list : evidence) {
    float best = 0;
    for (const Arc& other : list)
      best = other.target != subject ? std::max(best, other.weight) : best;
    for (const Arc& other : list) {
      if (other.target != subject && other.weight > 0 && visibility.Shows(other.target))
        shares.push_back(
            {0, other.target, other.weight / best / static_cast<float>(evidence.size())});
    }
  }
  std::vector<Arc> alike = MakeGraph(1, shares).arcs;
  const auto position_of = [&](const Arc& other) { return traits.order->position(other.target); };
  if (traits.labels != nullptr)
    ScaleByCosine(alike, subject, traits, SimilarSettings::kLabelFloor, /*power=*/1,
                  std::bind_front(LabelsOf, std::cref(traits)));
  if (traits.classes)
    ScaleByCosine(alike, subject, traits, SimilarSettings::kClassFloor,
                  SimilarSettings::kClassPower,
                  std::bind_front(ClassesOf, *traits.classes, traits.entities));
  if (traits.vectors != nullptr) {
    Matrix own(1, traits.vectors->dimensions);
    traits.vectors->AddUnit(traits.order->position(subject), 1, own[0]);
    for (const Arc& other : alike) traits.vectors->Prefetch(position_of(other));
    for (Arc& other : alike) {
      const double cosine = std::max(0.0F, traits.vectors->Cosine(position_of(other), own[0]));
      other.weight *= static_cast<float>(std::lerp(SimilarSettings::kVectorFloor, 1, cosine));
    }
  }
  KeepHeaviest(alike, alike.size());
  std::vector<Suggestion> suggestions;
  suggestions.reserve(alike.size());
  for (const Arc& other : alike)
    suggestions.push_back({other.target, std::min(1.0F, other.weight)});
  return suggestions;
}

}  // namespace coterie
