#include "offline/coi/fast_greedy.h"

#include <algorithm>
#include <queue>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "common/base/random.h"
#include "common/base/sequences.h"

namespace coterie {
namespace {

struct Merge {
  double gain = 0;
  uint32_t tie_break = 0;
  uint32_t a = 0;
  uint32_t b = 0;

  auto operator<=>(const Merge&) const = default;
};

// When one community absorbs another, its gain with any third falls, unless the absorbed one was
// linked to that third. So only those pairs are queued anew. The others' entries are upper bounds,
// and are corrected if they ever come to the top. That keeps a giant community from costing its
// whole border at each merge.
class Merger {
 public:
  Merger(const Graph& graph, uint64_t seed)
      : seed_(seed),
        total_(TotalWeight(graph.arcs)),
        links_(graph.size()),
        joined_(Iota(graph.size())) {
    for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
      volumes_.push_back(TotalWeight(graph[vertex]));
      links_[vertex].reserve(graph[vertex].size());
      for (const Arc& arc : graph[vertex]) {
        links_[vertex][arc.target] = arc.weight;
        if (arc.target < vertex) Queue(vertex, arc.target, arc.weight);
      }
    }
  }

  Clustering Run() && {
    while (!queue_.empty()) {
      const Merge merge = queue_.top();
      queue_.pop();
      if (joined_[merge.a] != merge.a || joined_[merge.b] != merge.b) continue;
      const double weight = links_[merge.a].at(merge.b);
      if (Gain(merge.a, merge.b, weight) < merge.gain) {
        Queue(merge.a, merge.b, weight);
      } else if (links_[merge.a].size() >= links_[merge.b].size()) {
        Absorb(merge.a, merge.b);
      } else {
        Absorb(merge.b, merge.a);
      }
    }
    // Chains can be long, so they are halved on the way.
    for (uint32_t& root : joined_) {
      while (joined_[root] != root) root = joined_[root] = joined_[joined_[root]];
    }
    return Clustering::FromLabels(std::move(joined_));
  }

 private:
  double Gain(uint32_t a, uint32_t b, double weight) const {
    return weight - (volumes_[a] * volumes_[b] / total_);
  }

  void Queue(uint32_t a, uint32_t b, double weight) {
    const auto [low, high] = std::minmax(a, b);
    const auto tie_break =
        static_cast<uint32_t>(Random(seed_, (uint64_t{low} << 32) | high).Next());
    if (const double gain = Gain(a, b, weight); gain > 0) queue_.push({gain, tie_break, low, high});
  }

  void Absorb(uint32_t survivor, uint32_t absorbed) {
    joined_[absorbed] = survivor;
    volumes_[survivor] += volumes_[absorbed];
    for (const auto& [third, weight] : std::exchange(links_[absorbed], {})) {
      links_[third].erase(absorbed);
      if (third == survivor) continue;
      const double sum = links_[survivor][third] += weight;
      links_[third][survivor] = sum;
      Queue(survivor, third, sum);
    }
  }

  uint64_t seed_;
  double total_;
  std::vector<absl::flat_hash_map<uint32_t, double>> links_;
  std::vector<double> volumes_;
  std::vector<uint32_t> joined_;  // What absorbed each community, or itself.
  std::priority_queue<Merge> queue_;
};

}  // namespace

Clustering FastGreedy(const Graph& undirected, uint64_t seed) {
  return Merger(undirected, seed).Run();
}

double ModularityOf(const Graph& undirected, const Clustering& clustering) {
  const double total = TotalWeight(undirected.arcs);
  if (total == 0) return 0;
  std::vector<double> volumes(clustering.count);
  double modularity = 0;
  for (Vertex vertex = 0; vertex < undirected.size(); ++vertex) {
    for (const Arc& arc : undirected[vertex]) {
      volumes[clustering.cluster_of[vertex]] += arc.weight / total;
      if (clustering.cluster_of[arc.target] == clustering.cluster_of[vertex])
        modularity += arc.weight / total;
    }
  }
  for (const double volume : volumes) modularity -= volume * volume;
  return modularity;
}

}  // namespace coterie
