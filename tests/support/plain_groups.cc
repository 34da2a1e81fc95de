#include "tests/support/plain_groups.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <tuple>

#include "common/index/tag_list_cursor.h"

namespace coterie {

TagList ReadWholeList(const TagListSource& source, TagId tag, uint32_t hops) {
  const std::string head = source.ReadHead(tag).value();
  TagList list;
  TagListCursor cursor;
  absl::Status status = cursor.Open(source, tag, head, hops);
  while (status.ok() && cursor.frequency() > 0) {
    status = cursor.ReadRun(
        [&, frequency = cursor.frequency()](Vertex user) { list.push_back({user, frequency}); });
  }
  if (!status.ok()) throw std::runtime_error(status.ToString());
  return list;
}

Reach PlainReach(const Graph& links, const std::vector<uint32_t>& frequencies, uint32_t max_hops,
                 uint32_t min_frequency) {
  const double most = std::log(1.0 + std::ranges::max(frequencies));
  Reach reach(1);
  for (const uint32_t frequency : frequencies)
    reach[0].push_back(frequency >= min_frequency ? std::log(1.0 + frequency) / most : 0);
  while (reach.size() <= max_hops) {
    std::vector<double> next = reach.back();
    for (Vertex user = 0; user < links.size(); ++user) {
      for (const Arc& arc : links[user])
        next[user] = std::max(next[user], reach.back()[arc.target]);
    }
    reach.push_back(next);
  }
  return reach;
}

std::vector<double> PlainSeedScores(const std::vector<Reach>& tags, double alpha) {
  std::vector<double> scores(tags[0][0].size());
  for (const Reach& reach : tags) {
    for (Vertex user = 0; user < scores.size(); ++user) {
      double value = 0;
      for (uint32_t hops = 0; hops < reach.size(); ++hops) {
        if (reach[hops][user] > 0)
          value = std::max(value, (alpha * reach[hops][user]) + ((1 - alpha) / (hops + 1)));
      }
      if (value > 0) scores[user] += 1 + (value / static_cast<double>(tags.size() + 1));
    }
  }
  return scores;
}

Optimum BestOfThreeTags(const std::vector<Reach>& tags, double alpha) {
  const size_t lengths = tags[0].size();
  Optimum best;
  for (size_t choice = 0; choice < lengths * lengths * lengths; ++choice) {
    const std::array hops = {choice % lengths, choice / lengths % lengths,
                             choice / lengths / lengths};
    const double compactness = (1 - alpha) / static_cast<double>(hops[0] + hops[1] + hops[2] + 1);
    for (Vertex center = 0; center < tags[0][0].size(); ++center) {
      Optimum tree{.score = compactness};
      for (size_t tag = 0; tag < 3; ++tag) {
        const double relevance = tags[tag][hops[tag]][center];
        tree.covered += relevance > 0 ? 1 : 0;
        tree.score += alpha * relevance / 3;
      }
      if (std::tie(tree.covered, tree.score) > std::tie(best.covered, best.score)) best = tree;
    }
  }
  return best;
}

std::optional<double> BestAtAnyDistance(const Graph& undirected, const std::vector<Reach>& tags,
                                        const std::vector<Vertex>& required, double alpha,
                                        uint32_t max_edges) {
  constexpr float kNever = -1e9;
  const uint32_t users = undirected.size();
  const size_t terminals = tags.size() + required.size();
  // By subset, edges and user: the most relevance of a tree that has that user.
  std::vector best(size_t{1} << terminals, std::vector(max_edges + 1, std::vector(users, kNever)));
  for (size_t tag = 0; tag < tags.size(); ++tag) {
    std::ranges::transform(tags[tag][0], best[size_t{1} << tag][0].begin(),
                           [&](double own) { return own > 0 ? static_cast<float>(own) : kNever; });
  }
  for (size_t i = 0; i < required.size(); ++i)
    best[size_t{1} << (tags.size() + i)][0][required[i]] = 0;
  for (size_t subset = 1; subset < best.size(); ++subset) {
    for (uint32_t edges = 0; edges <= max_edges; ++edges) {
      std::vector<float>& row = best[subset][edges];
      const size_t rest = subset & (subset - 1);
      for (size_t part = rest; part > 0; part = (part - 1) & rest) {
        for (uint32_t own = 0; own <= edges; ++own) {
          const std::vector<float>& a = best[part][own];
          const std::vector<float>& b = best[subset ^ part][edges - own];
          for (Vertex user = 0; user < users; ++user)
            row[user] = std::max(row[user], a[user] + b[user]);
        }
      }
      for (Vertex user = 0; user < users && edges > 0; ++user) {
        for (const Arc& link : undirected[user])
          row[user] = std::max(row[user], best[subset][edges - 1][link.target]);
      }
    }
  }
  std::optional<double> score;
  for (uint32_t edges = 0; edges <= max_edges; ++edges) {
    if (const double relevance = std::ranges::max(best.back()[edges]); relevance >= 0)
      score = std::max(score.value_or(0), (alpha * relevance / static_cast<double>(tags.size())) +
                                              ((1 - alpha) / (edges + 1)));
  }
  return score;
}

}  // namespace coterie
