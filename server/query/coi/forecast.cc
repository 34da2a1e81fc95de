#include "server/query/coi/forecast.h"

#include <algorithm>
#include <functional>

#include "server/query/coi/settings.h"

namespace coterie {

Forecast::Forecast(const CoiIndex& index, const Seeker& seeker, Workspace& workspace)
    : scores_(workspace, index.model.item_classes.size()) {
  for (const Arc& user : seeker.Nearest(CoiSearchSettings::kForecastUsers)) {
    const float weight = user.weight * user.weight * user.weight;
    for (const Arc& item : index.profiles.items[user.target]) scores_[item.target] += weight;
  }
  for (auto& [item, score] : scores_.entries())
    score = seeker.Wants(item, /*is_class=*/false) ? score : 0;
}

double Forecast::Promise(std::span<const Arc> items) const {
  double sum = 0;
  for (const Arc& item : items) sum += scores_.Get(item.target);
  return sum;
}

std::vector<Arc> Forecast::Meet(std::span<const Arc> items) {
  std::vector<Arc> ranked(items.begin(), items.end());
  std::ranges::stable_sort(ranked, std::greater(),
                           [&](const Arc& item) { return scores_.Get(item.target); });
  for (const Arc& item : items) scores_[item.target] = 0;
  return ranked;
}

}  // namespace coterie
