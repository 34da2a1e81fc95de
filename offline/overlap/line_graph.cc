#include "offline/overlap/line_graph.h"

#include <algorithm>
#include <vector>

#include "common/base/random.h"
#include "offline/graph/make_rows.h"
#include "offline/overlap/similarity.h"

namespace coterie {
namespace {

void AddEarlierPartners(const Hypergraph& hypergraph, uint32_t triple, std::vector<Arc>& partners) {
  for (const Kind kind : kAllKinds) {
    for (const Arc& other : hypergraph.triples_of[kind][hypergraph.triples[triple][kind]]) {
      if (other.target >= triple) break;
      partners.push_back(other);
    }
  }
}

void AddRandomPartners(const Hypergraph& hypergraph, uint32_t triple, uint32_t count, Random random,
                       std::vector<Arc>& partners) {
  ByKind<std::span<const Arc>> lists;
  size_t total = 0;
  for (const Kind kind : kAllKinds) {
    lists[kind] = hypergraph.triples_of[kind][hypergraph.triples[triple][kind]];
    total += lists[kind].size();
  }
  // Each pair is as likely as any other, so the sample has the shape of the whole line graph.
  for (const Kind kind : kAllKinds) {
    const size_t share = (count * lists[kind].size() + random.Below(total)) / total;
    if (lists[kind].size() <= share + 1) {
      partners.insert(partners.end(), lists[kind].begin(), lists[kind].end());
      continue;
    }
    for (size_t i = 0; i < share; ++i)
      partners.push_back(lists[kind][random.Below(lists[kind].size())]);
  }
  std::erase_if(partners, [&](const Arc& other) { return other.target == triple; });
}

}  // namespace

uint64_t CountAdjacentPairs(std::span<const Tagging> taggings) {
  uint64_t pairs = 0;
  for (const Kind kind : kAllKinds) {
    std::vector<uint32_t> earlier;
    for (const Tagging& tagging : taggings) {
      if (tagging[kind] >= earlier.size()) earlier.resize(tagging[kind] + 1);
      pairs += earlier[tagging[kind]]++;
    }
  }
  return pairs;
}

Graph MakeLineGraph(std::span<const Tagging> taggings, const LineGraphOptions& options,
                    uint64_t seed, Communicator& communicator, const ProgressCallback& progress) {
  const bool is_exact = CountAdjacentPairs(taggings) <= options.max_pairs;
  const Hypergraph hypergraph(taggings);
  const Neighborhoods neighborhoods(hypergraph);
  const auto new_maker = [&]() -> RowMaker {
    return [&, comparer = TripleComparer(hypergraph, neighborhoods), partners = std::vector<Arc>()](
               uint32_t triple, std::vector<Arc>& arcs) mutable {
      partners.clear();
      if (is_exact) {
        AddEarlierPartners(hypergraph, triple, partners);
      } else {
        AddRandomPartners(hypergraph, triple, options.partners, Random(seed, triple), partners);
      }
      std::ranges::sort(partners, {}, &Arc::target);
      partners.erase(std::unique(partners.begin(), partners.end()), partners.end());
      comparer.Compare(triple, partners);
      std::ranges::copy_if(partners, std::back_inserter(arcs),
                           [](const Arc& arc) { return arc.weight > 0; });
    };
  };
  return Symmetrize(
      MakeRows(hypergraph.size(), new_maker, communicator, Communicator::kAll, progress),
      Mutual::kKeepHeavier);
}

}  // namespace coterie
