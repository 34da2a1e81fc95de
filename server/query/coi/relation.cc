#include "server/query/coi/relation.h"

#include <algorithm>

namespace coterie {
namespace {

void Mark(std::span<const Arc> profile, LocalMap<float>& weights) {
  weights.Clear();
  for (const Arc& interest : profile) weights[interest.target] = interest.weight;
}

std::vector<uint32_t> FirstAbsent(std::span<const Arc> profile, const LocalMap<float>& marked,
                                  uint32_t count) {
  std::vector<uint32_t> absent;
  absent.reserve(count);
  for (size_t i = 0; i < profile.size() && absent.size() < count; ++i) {
    if (!marked.contains(profile[i].target)) absent.push_back(profile[i].target);
  }
  return absent;
}

}  // namespace

void RelationLabeler::SetReference(std::span<const Arc> own) {
  own_ = own;
  Mark(own, own_weights_);
}

std::vector<uint32_t> RelationLabeler::Shared(std::span<const Arc> other) const {
  std::vector<Arc> best;
  best.reserve(max_labels_ + 1);
  for (const Arc& interest : other) {
    if (best.size() == max_labels_ && interest.weight < best.back().weight) break;
    if (!own_weights_.contains(interest.target)) continue;
    const Arc shared{interest.target, std::min(interest.weight, own_weights_.Get(interest.target))};
    best.insert(std::ranges::upper_bound(best, shared, Heavier), shared);
    if (best.size() > max_labels_) best.pop_back();
  }
  std::vector<uint32_t> shared(best.size());
  std::ranges::transform(best, shared.begin(), &Arc::target);
  return shared;
}

std::vector<uint32_t> RelationLabeler::Contra(std::span<const Arc> other) const {
  return FirstAbsent(other, own_weights_, max_labels_);
}

Relation RelationLabeler::Relate(std::span<const Arc> other) {
  Mark(other, other_weights_);
  return {Shared(other), Contra(other), FirstAbsent(own_, other_weights_, max_labels_)};
}

}  // namespace coterie
