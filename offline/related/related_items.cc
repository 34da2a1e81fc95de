#include "offline/related/related_items.h"

#include <algorithm>
#include <cmath>

#include "tbb/parallel_for.h"
#include "tbb/parallel_sort.h"

#include "common/base/sequences.h"
#include "common/containers/sparse_sums.h"
#include "common/layout/related_rows.h"
#include "offline/graph/make_rows.h"
#include "offline/related/settings.h"

namespace coterie {
namespace {

// Both have an entry for each arc of the users' known items.
struct Histories {
  std::vector<uint32_t> items;   // Each user's, the earliest first.
  std::vector<uint32_t> places;  // Of that arc's item among those.
};

size_t IndexIn(std::span<const Arc> known, uint32_t item) {
  return std::ranges::lower_bound(known, item, {}, &Arc::target) - known.begin();
}

Histories HistoriesOf(const Graph& known, const Reactions& times) {
  Histories histories{std::vector<uint32_t>(known.arcs.size()),
                      std::vector<uint32_t>(known.arcs.size())};
  tbb::parallel_for(0U, known.size(), [&](uint32_t user) {
    const std::vector<uint32_t> history =
        InOrderOfTime(known[user], TimesOf(known[user], times.RowOrEmpty(user)));
    for (uint32_t place = 0; place < history.size(); ++place) {
      histories.items[known.offsets[user] + place] = history[place];
      histories.places[known.offsets[user] + IndexIn(known[user], history[place])] = place;
    }
  });
  return histories;
}

// The times and items of the likes before `until`.
std::vector<std::pair<Micros, uint32_t>> LatestLikesFirst(const Reactions& reactions,
                                                          Micros until) {
  std::vector<std::pair<Micros, uint32_t>> likes;
  for (const Reaction& reaction : reactions.entries) {
    if (reaction.sense == Sense::kLike && reaction.time < until)
      likes.emplace_back(reaction.time, reaction.target);
  }
  tbb::parallel_sort(likes, std::greater());
  return likes;
}

}  // namespace

RelatedItems RelateItems(const Graph& known, uint32_t items, const RelateOptions& options,
                         Communicator& communicator, const ProgressCallback& progress) {
  Graph audiences = Transpose(known, items);
  for (Arc& user : audiences.arcs) user = AudienceEntry(user.target, known[user.target].size());
  audiences = Heaviest(audiences);
  std::vector<float> factors(items);
  std::vector<uint32_t> user_counts(items);
  for (uint32_t item = 0; item < items; ++item) {
    user_counts[item] = Size32(audiences[item]);
    factors[item] = NeighborFactor(user_counts[item]);
  }

  const PathWeights weights{options.backwards};
  const Histories histories = weights.in_order() ? HistoriesOf(known, *options.times) : Histories();
  const auto new_maker = [&]() -> RowMaker {
    return [&, scores = RelatedScores(SparseSums(items), weights)](uint32_t item,
                                                                   std::vector<Arc>& arcs) mutable {
      if (!options.wanted.empty() && !options.wanted[item]) return;
      if (audiences[item].empty() && options.by_content != nullptr &&
          item < options.by_content->size())
        std::ranges::copy((*options.by_content)[item], std::back_inserter(arcs));
      for (const Arc& user : Prefix(audiences[item], TuningSettings::kMaxUsersOfAnItem)) {
        const std::span<const Arc> own = known[user.target];
        const uint64_t first = known.offsets[user.target];
        if (weights.in_order()) {
          scores.AddUser(std::span(histories.items).subspan(first, own.size()),
                         histories.places[first + IndexIn(own, item)]);
        } else {
          scores.AddUser(item, own);
        }
      }
      std::vector<Arc>& row = scores.Take(item, audiences[item].size(), /*part=*/1,
                                          [&](uint32_t other) { return factors[other]; });
      KeepHeaviest(row, RelatedItems::kNeighbors);
      arcs.insert(arcs.end(), row.begin(), row.end());
    };
  };
  return {.neighbors = MakeRows(items, new_maker, communicator, Communicator::kRoot, progress),
          .audiences = Heaviest(audiences, kSketchSize),
          .user_counts = std::move(user_counts)};
}

ItemUsers LayOutItemUsers(const Graph& known, const Reactions& reactions, Rows<Reaction> live_likes,
                          uint32_t items) {
  Graph by_item = Transpose(known, items);
  std::vector<uint32_t> users(by_item.arcs.size());
  std::ranges::transform(by_item.arcs, users.begin(), &Arc::target);
  const Array<Reaction>& timed = reactions.has_times != 0 ? reactions.entries : live_likes.entries;
  std::vector<RecentLikes> recent(timed.empty() ? 0 : items);
  for (const Reaction& reaction : timed) recent[reaction.target].Add(reaction);
  return {.users = {std::move(by_item.offsets), std::move(users)},
          .recent = std::move(recent),
          .live_likes = std::move(live_likes)};
}

Trend MeasureTrend(const Reactions& reactions, uint32_t items, Micros until) {
  const auto likes = LatestLikesFirst(reactions, until);
  const Micros now =
      likes.empty() ? kNoTime : likes[likes.size() / TuningSettings::kLikesPerOutlier].first;
  std::vector<float> recent(items);
  Micros age = 0;
  Micros reached = now;
  for (const auto& [time, item] : likes) {
    age += std::clamp<Micros>(reached - time, 0, TuningSettings::kLongestPause);
    reached = std::min(reached, time);
    recent[item] +=
        static_cast<float>(std::exp(-static_cast<double>(age) / RecentLikes::kMicrosOfADecay));
  }
  std::vector<uint32_t> best = Iota(items);
  KeepFirst(best, Trend::kBestsellers,
            [&](uint32_t a, uint32_t b) { return Heavier({a, recent[a]}, {b, recent[b]}); });
  return {.likes = std::move(recent), .bestsellers = std::move(best), .now = now};
}

std::vector<double> LikesByLateness(const Reactions& reactions, uint32_t items) {
  const auto likes = LatestLikesFirst(reactions, kLatestTime);
  std::vector<double> recent(items);
  double weight = 1;
  for (size_t i = 0; i < likes.size(); ++i) {
    if (i > 0 && likes[i].first != likes[i - 1].first)
      weight = std::exp2(-TuningSettings::kHalvings * static_cast<double>(i) /
                         static_cast<double>(likes.size()));
    recent[likes[i].second] += weight;
  }
  return recent;
}

}  // namespace coterie
