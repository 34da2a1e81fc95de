#include "offline/overlap/line_graph.h"

#include <algorithm>
#include <vector>

#include "common/base/random.h"
#include "offline/graph/make_rows.h"
#include "offline/overlap/minhash.h"
#include "offline/overlap/similarity.h"

namespace coterie {
namespace {

// A float cannot tell a higher rate from 1.
constexpr double kMaxMissRate = 1 - 1e-6;

void AddEarlierPartners(const Hypergraph& hypergraph, uint32_t triple, std::vector<Arc>& partners) {
  for (const Kind kind : kAllKinds) {
    for (const Arc& other : hypergraph.triples_of[kind][hypergraph.triples[triple][kind]]) {
      if (other.target >= triple) break;
      partners.push_back(other);
    }
  }
}

// The triples of each of its three entities, itself included.
size_t CountPartners(const Hypergraph& hypergraph, uint32_t triple) {
  size_t total = 0;
  for (const Kind kind : kAllKinds)
    total += hypergraph.triples_of[kind][hypergraph.triples[triple][kind]].size();
  return total;
}

void AddRandomPartners(const Hypergraph& hypergraph, uint32_t triple, uint32_t count, Random random,
                       std::vector<Arc>& partners) {
  const size_t total = CountPartners(hypergraph, triple);
  // Each of its partners is as likely as any other.
  for (const Kind kind : kAllKinds) {
    const std::span<const Arc> list = hypergraph.triples_of[kind][hypergraph.triples[triple][kind]];
    const size_t share = (count * list.size() + random.Below(total)) / total;
    if (list.size() <= share + 1) {
      partners.insert(partners.end(), list.begin(), list.end());
      continue;
    }
    for (size_t i = 0; i < share; ++i) partners.push_back(list[random.Below(list.size())]);
  }
  std::erase_if(partners, [&](const Arc& other) { return other.target == triple; });
}

// By triple, the chance that its draws pass over any one of its partners.
std::vector<float> MissRates(const Hypergraph& hypergraph, uint32_t count) {
  std::vector<float> rates(hypergraph.size());
  for (uint32_t triple = 0; triple < hypergraph.size(); ++triple) {
    const auto partners = static_cast<double>(CountPartners(hypergraph, triple));
    rates[triple] = static_cast<float>(std::clamp(1 - (count / partners), 0.0, kMaxMissRate));
  }
  return rates;
}

// Makes a row of the `partners`, weighted by `comparer`, without those that have nothing in common.
template <typename Comparer>
void AddRow(uint32_t triple, Comparer& comparer, std::vector<Arc>& partners,
            std::vector<Arc>& arcs) {
  std::ranges::sort(partners, {}, &Arc::target);
  partners.erase(std::unique(partners.begin(), partners.end()), partners.end());
  comparer.Compare(triple, partners);
  std::ranges::copy_if(partners, std::back_inserter(arcs),
                       [](const Arc& arc) { return arc.weight > 0; });
  partners.clear();
}

Graph CompareAllPairs(const Hypergraph& hypergraph, Communicator& communicator,
                      const ProgressCallback& progress) {
  const Neighborhoods neighborhoods(hypergraph);
  const auto new_maker = [&]() -> RowMaker {
    return [&, comparer = TripleComparer(hypergraph, neighborhoods), partners = std::vector<Arc>()](
               uint32_t triple, std::vector<Arc>& arcs) mutable {
      AddEarlierPartners(hypergraph, triple, partners);
      AddRow(triple, comparer, partners, arcs);
    };
  };
  return MakeRows(hypergraph.size(), new_maker, communicator, Communicator::kAll, progress);
}

Graph CompareSampledPairs(const Hypergraph& hypergraph, uint32_t count, uint64_t seed,
                          Communicator& communicator, const ProgressCallback& progress) {
  const MinHashComparer comparer(hypergraph, seed);
  const std::vector<float> miss_rates = MissRates(hypergraph, count);
  const auto new_maker = [&]() -> RowMaker {
    return [&, partners = std::vector<Arc>()](uint32_t triple, std::vector<Arc>& arcs) mutable {
      AddRandomPartners(hypergraph, triple, count, Random(seed, triple), partners);
      const size_t first = arcs.size();
      AddRow(triple, comparer, partners, arcs);
      // The Horvitz-Thompson estimate: a pair of two busy triples is seldom drawn, and stands for
      // many.
      for (Arc& arc : std::span(arcs).subspan(first))
        arc.weight /= 1 - (miss_rates[triple] * miss_rates[arc.target]);
    };
  };
  return MakeRows(hypergraph.size(), new_maker, communicator, Communicator::kAll, progress);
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
  const Hypergraph hypergraph(taggings);
  return Symmetrize(
      CountAdjacentPairs(taggings) <= options.max_pairs
          ? CompareAllPairs(hypergraph, communicator, progress)
          : CompareSampledPairs(hypergraph, options.partners, seed, communicator, progress),
      Mutual::kKeepHeavier);
}

}  // namespace coterie
