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

}  // namespace coterie
