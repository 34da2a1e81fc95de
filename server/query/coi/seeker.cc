#include "server/query/coi/seeker.h"

#include <algorithm>
#include <cmath>

#include "common/base/sequences.h"
#include "server/query/coi/settings.h"

namespace coterie {

Seeker::Seeker(const CoiIndex& index, ProfileView profile, const InterestSet& targets,
               Workspace& workspace, const Visibility& items)
    : index_(&index),
      targets_(&targets),
      items_(&items),
      workspace_(workspace),
      features_(workspace, index.model.feature_count(),
                profile.items.size() + profile.classes.size()),
      known_{{workspace, index.model.item_classes.size()},
             {workspace, index.model.class_names.size()}},
      wanted_{{workspace, index.model.item_classes.size()},
              {workspace, index.model.class_names.size()}},
      by_class_(workspace, index.model.class_names.size()) {
  const InterestModel& model = index.model;
  const auto insert_all = [&](bool by_class) {
    for (const Arc& interest : profile.of(by_class)) known_.of(by_class).Insert(interest.target);
    for (const uint32_t interest : targets.of(by_class)) wanted_.of(by_class).Insert(interest);
  };
  insert_all(/*by_class=*/false);
  insert_all(/*by_class=*/true);
  for (const auto& [item, unused] : wanted_.items.entries()) {
    if (!IsWantedItem(item)) continue;
    ++items_left_;
    for (const Arc& item_class : model.item_classes[item]) ++by_class_[item_class.target].sought;
  }
  double square = 0;
  model.ForEachFeature(profile, [&](uint32_t, double weight) { square += weight * weight; });

  model.ForEachFeature(profile, [&, length = std::sqrt(square)](uint32_t feature, double weight) {
    features_[feature] += weight / length;
  });
}

bool Seeker::IsUnderWantedClass(std::span<const Arc> classes) const {
  return !targets_->classes.empty() && std::ranges::any_of(classes, [&](const Arc& arc) {
    return wanted_.classes.contains(arc.target);
  });
}

bool Seeker::Wants(uint32_t interest, bool is_class) const {
  const InterestModel& model = index_->model;
  if (!is_class && !items_->Shows(interest)) return false;
  if (!has_targets()) return !known_.of(is_class).contains(interest);
  if (is_class)
    return by_class_.Get(interest).sought > by_class_.Get(interest).found ||
           IsUnderWantedClass(model.ancestors[interest]);
  return !known_.items.contains(interest) &&
         (wanted_.items.contains(interest) || IsUnderWantedClass(model.item_classes[interest]));
}

double Seeker::WantedWeight(ProfileView profile) const {
  double wanted_weight = 0;
  if (items_left_ > 0) {
    for (const Arc& item : profile.items)
      wanted_weight += IsWantedItem(item.target) ? item.weight : 0;
  }
  if (!targets_->classes.empty()) {
    for (const Arc& item :
         profile.items.first(std::min(profile.items.size(), CoiSearchSettings::kMostTellingItems)))
      wanted_weight += Wants(item.target, /*is_class=*/false) ? item.weight : 0;
  }
  return wanted_weight;
}

std::vector<Vertex> Seeker::TopHolders() const {
  std::vector<Vertex> holders;
  const auto follow = [&](uint32_t feature) {
    if (holders.size() >= CoiSearchSettings::kEnoughHolders) return;
    for (const Arc& holder : index_->holders[feature]) holders.push_back(holder.target);
  };
  for (const uint32_t item : targets_->items) {
    if (IsWantedItem(item)) follow(item);
  }
  for (const uint32_t item_class : targets_->classes)
    follow(index_->model.item_classes.size() + item_class);
  return holders;
}

double Seeker::Similarity(Vertex user) const {
  double dot = 0;
  index_->model.ForEachFeature(index_->profiles[user], [&](uint32_t feature, double weight) {
    dot += weight * features_.Get(feature);
  });
  // The length is the stored profile's, which live changes may have outdated.
  return dot > 0 && index_->lengths[user] > 0 ? dot / index_->lengths[user] : 0;
}

std::vector<Arc> Seeker::Nearest(size_t count) const {
  LocalMap<double> dots(workspace_, index_->lengths.size());
  for (const auto& [feature, weight] : features_.entries()) {
    for (const Arc& holder : index_->holders[feature])
      dots[holder.target] += weight * holder.weight;
  }
  std::vector<Arc> nearest = Greatest(dots, CoiSearchSettings::kCandidatesPerUser * count);
  for (Arc& user : nearest) user.weight = static_cast<float>(Similarity(user.target));
  KeepFirst(nearest, count, Heavier);
  return nearest;
}

InterestSet Seeker::Discover(ProfileView profile, uint32_t limit, bool with_classes) {
  const InterestModel& model = index_->model;
  InterestSet found;
  uint32_t others = 0;
  for (const Arc& item : profile.items) {
    if (IsWantedItem(item.target)) {
      --items_left_;
      for (const Arc& item_class : model.item_classes[item.target])
        ++by_class_[item_class.target].found;
    } else if (others < limit && Wants(item.target, /*is_class=*/false)) {
      ++others;
    } else {
      continue;
    }
    found.items.push_back(item.target);
    known_.items.Insert(item.target);
  }
  for (const Arc& item_class : profile.classes) {
    if (!with_classes || found.classes.size() == limit) break;
    if (known_.classes.contains(item_class.target) ||
        (has_targets() && !IsUnderWantedClass(model.ancestors[item_class.target])))
      continue;
    found.classes.push_back(item_class.target);
    known_.classes.Insert(item_class.target);
  }
  return found;
}

}  // namespace coterie
