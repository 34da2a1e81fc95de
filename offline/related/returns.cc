#include "offline/related/returns.h"

#include <algorithm>

#include "common/base/sequences.h"
#include "offline/related/settings.h"

namespace coterie {

std::vector<double> ReturnRates(const Interactions& interactions) {
  std::vector<double> returns;
  std::vector<double> chances;
  const auto step =
      static_cast<uint32_t>(1 + (interactions.entries.size() / TuningSettings::kEnoughEvents));
  for (uint32_t user = 0; user < interactions.size(); user += step) {
    std::vector<Interaction> events;
    std::ranges::copy_if(
        interactions[user], std::back_inserter(events), [](const Interaction& one) {
          return one.sense == Sense::kLike && !one.is_interest && one.time() != kNoTime;
        });
    std::ranges::stable_sort(events, {}, &Interaction::time);
    std::vector<uint32_t> latest;
    for (const Interaction& event : events) {
      chances.resize(std::max(chances.size(), latest.size()));
      returns.resize(chances.size());
      for (size_t k = 0; k < latest.size(); ++k) {
        ++chances[k];
        returns[k] += latest[k] == event.item ? 1 : 0;
      }
      std::erase(latest, event.item);
      latest.insert(latest.begin(), event.item);
      latest.resize(std::min(latest.size(), TuningSettings::kPlacesOfAReturn));
    }
  }
  for (size_t k = 0; k < returns.size(); ++k) returns[k] /= chances[k];
  return returns;
}

}  // namespace coterie
