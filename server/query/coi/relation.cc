#include "server/query/coi/relation.h"

#include <algorithm>

namespace coterie {
namespace {

void Mark(std::span<const Arc> profile, LocalMap<float>& weights) {
  weights.Clear();
  for (const Arc& interest : profile) weights[interest.target] = interest.weight;
}

}  // namespace

std::vector<uint32_t> RelationLabeler::FirstAbsent(std::span<const Arc> profile,
                                                   const LocalMap<float>& marked) const {
  std::vector<uint32_t> absent;
  absent.reserve(max_labels_);
  for (size_t i = 0; i < profile.size() && absent.size() < max_labels_; ++i) {
    const uint32_t interest = profile[i].target;
    if (!marked.contains(interest) && visibility_.Shows(interest)) absent.push_back(interest);
  }
  return absent;
}

void RelationLabeler::SetReference(std::span<const Arc> own) {
  own_ = own;
  Mark(own, own_weights_);
}

std::vector<uint32_t> RelationLabeler::Shared(std::span<const Arc> other) const {
  std::vector<Arc> best;
  best.reserve(max_labels_ + 1);
  for (const Arc& interest : other) {
    if (best.size() == max_labels_ && interest.weight < best.back().weight) break;
    if (!own_weights_.contains(interest.target) || !visibility_.Shows(interest.target)) continue;
    const Arc shared{interest.target, std::min(interest.weight, own_weights_.Get(interest.target))};
    best.insert(std::ranges::upper_bound(best, shared, Heavier), shared);
    if (best.size() > max_labels_) best.pop_back();
  }
  std::vector<uint32_t> shared(best.size());
  std::ranges::transform(best, shared.begin(), &Arc::target);
  return shared;
}

std::vector<uint32_t> RelationLabeler::Contra(std::span<const Arc> other) const {
  return FirstAbsent(other, own_weights_);
}

Relation RelationLabeler::Relate(std::span<const Arc> other) {
  Mark(other, other_weights_);
  return {Shared(other), Contra(other), FirstAbsent(own_, other_weights_)};
}

}  // namespace coterie
