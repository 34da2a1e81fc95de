#include "server/query/recommend/themes.h"

#include <algorithm>

#include "server/query/recommend/settings.h"

namespace coterie {
namespace {

struct Evidence {
  std::span<const Arc> memberships;  // By taggings.
  double weight = 0;
};

}  // namespace

ThemeAffinities::ThemeAffinities(const CommunityTables& themes, uint32_t user,
                                 std::span<const Arc> own, Workspace& workspace)
    : themes_(themes),
      workspace_(workspace),
      affinities_(workspace, themes.size(), RecommendSettings::kMaxThemes) {
  std::vector<Evidence> evidence;
  if (user != kNone) evidence.push_back({themes.parts[Number(Kind::kUsers)].memberships[user], 1});
  std::vector<Arc> items(own.begin(), own.end());
  std::erase_if(items, [](const Arc& item) { return item.weight == 0; });
  const size_t count = std::min(items.size(), RecommendSettings::kMaxItemsAsEvidence);
  for (size_t i = 0; i < count; ++i) {
    const uint32_t item = items[i * items.size() / count].target;
    evidence.push_back(
        {themes.parts[Number(Kind::kItems)].memberships[item], 1.0 / static_cast<double>(count)});
  }
  double total = 0;
  for (const Evidence& piece : evidence) total += piece.memberships.empty() ? 0 : piece.weight;
  for (const Evidence& piece : evidence) {
    const double taggings = TotalWeight(piece.memberships);
    for (const Arc& theme : piece.memberships)
      affinities_[theme.target] += piece.weight / total * theme.weight / taggings;
  }
}

std::vector<Suggestion> ThemeAffinities::Recommend(Kind kind, std::span<const Arc> known,
                                                   const Visibility& visibility,
                                                   uint32_t count) const {
  const CommunityTables::Part& part = themes_.parts[Number(kind)];
  LocalMap<float> scores(
      workspace_, part.memberships.size(),
      RecommendSettings::kMaxThemes * RecommendSettings::kMaxMembersOfATheme / 4);
  for (const Arc& theme : Greatest(affinities_, RecommendSettings::kMaxThemes)) {
    const float scale = theme.weight / static_cast<float>(themes_.support[theme.target]);
    for (const Arc& entity :
         Prefix(part.members[theme.target], RecommendSettings::kMaxMembersOfATheme)) {
      if (visibility.Shows(entity.target)) scores[entity.target] += scale * entity.weight;
    }
  }
  for (const Arc& entity : known) scores[entity.target] = 0;
  std::vector<Suggestion> suggestions;
  for (const Arc& entity : Greatest(scores, count)) {
    if (entity.weight > 0)
      suggestions.push_back({entity.target, entity.weight, kNone, Reason::kTheme});
  }
  return suggestions;
}

Arc ThemeAffinities::BestThemeOf(Kind kind, uint32_t entity, uint32_t least_users) const {
  std::pair<double, float> most = {-1, 0};
  Arc best = {kNone, 0};
  for (const Arc& theme : themes_.parts[Number(kind)].memberships[entity]) {
    const double affinity = affinities_.Get(theme.target);
    const std::pair own(affinity * theme.weight / themes_.support[theme.target], theme.weight);
    if (own <= most ||
        themes_.parts[Number(Kind::kUsers)].members[theme.target].size() < least_users)
      continue;
    most = own;
    best = {theme.target, static_cast<float>(affinity)};
  }
  return best;
}

}  // namespace coterie
