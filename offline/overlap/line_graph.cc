#include "offline/overlap/line_graph.h"

#include <algorithm>
#include <atomic>
#include <bit>
#include <vector>

#include "common/base/random.h"
#include "common/divided/sort_edges.h"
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

// Far finer than the estimate is, and it packs into two bytes.
float ToEightBits(float weight) {
  constexpr uint32_t kDropped = UINT16_MAX;
  return std::bit_cast<float>((std::bit_cast<uint32_t>(weight) + (kDropped / 2)) & ~kDropped);
}

// The graph of the rows that the makers give. Their cost is about in proportion to
// `cost_before(triple)`, the arcs of all earlier rows.
template <typename CostBefore>
DividedGraph CompareOnAllRanks(uint32_t triples, CostBefore cost_before,
                               const std::function<RowMaker()>& new_maker,
                               Communicator& communicator, const ProgressCallback& progress) {
  constexpr uint32_t kRowsPerReport = 1024;
  const RowDivision rows = RowDivision::ByCost(communicator, triples, cost_before);
  std::atomic<uint32_t> done = 0;
  const auto new_reporting_maker = [&]() -> RowMaker {
    return [&, make = new_maker()](uint32_t triple, std::vector<Arc>& arcs) {
      make(triple, arcs);
      if (triple % kRowsPerReport == 0) progress(1.0 * (done += kRowsPerReport) / rows.own_rows());
    };
  };
  return {rows, PackRows(rows.begin(), rows.end(),
                         cost_before(rows.end()) - cost_before(rows.begin()), new_reporting_maker)};
}

DividedGraph CompareAllPairs(const Hypergraph& hypergraph, Communicator& communicator,
                             const ProgressCallback& progress) {
  const Neighborhoods neighborhoods(hypergraph);
  const auto new_maker = [&]() -> RowMaker {
    return [&, comparer = TripleComparer(hypergraph, neighborhoods), partners = std::vector<Arc>()](
               uint32_t triple, std::vector<Arc>& arcs) mutable {
      AddEarlierPartners(hypergraph, triple, partners);
      AddRow(triple, comparer, partners, arcs);
    };
  };
  std::vector<uint64_t> pairs_before = {0};
  ByKind<std::vector<uint32_t>> met;
  for (const Kind kind : kAllKinds) met[kind].resize(hypergraph.triples_of[kind].size());
  for (const ByKind<uint32_t>& triple : hypergraph.triples) {
    pairs_before.push_back(pairs_before.back());
    for (const Kind kind : kAllKinds) pairs_before.back() += ++met[kind][triple[kind]];
  }
  return CompareOnAllRanks(
      hypergraph.size(), [&](uint32_t triple) { return pairs_before[triple]; }, new_maker,
      communicator, progress);
}

DividedGraph CompareSampledPairs(const Hypergraph& hypergraph, uint32_t count, uint64_t seed,
                                 Communicator& communicator, const ProgressCallback& progress) {
  const MinHashComparer comparer(hypergraph, seed);
  const std::vector<float> miss_rates = MissRates(hypergraph, count);
  const auto new_maker = [&]() -> RowMaker {
    return [&, partners = std::vector<Arc>()](uint32_t triple, std::vector<Arc>& arcs) mutable {
      AddRandomPartners(hypergraph, triple, count, Random(seed, triple), partners);
      AddRow(triple, comparer, partners, arcs);
      // The Horvitz-Thompson estimate: a pair of two busy triples is seldom drawn, and stands for
      // many.
      for (Arc& arc : arcs)
        arc.weight = ToEightBits(arc.weight / (1 - (miss_rates[triple] * miss_rates[arc.target])));
    };
  };
  return CompareOnAllRanks(
      hypergraph.size(), [&](uint32_t triple) { return uint64_t{count} * triple; }, new_maker,
      communicator, progress);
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

DividedGraph MakeLineGraph(std::span<const Tagging> taggings, const LineGraphOptions& options,
                           uint64_t seed, Communicator& communicator,
                           const ProgressCallback& progress) {
  const DividedGraph pairs = CountAdjacentPairs(taggings) <= options.max_pairs
                                 ? CompareAllPairs(Hypergraph(taggings), communicator, progress)
                                 : CompareSampledPairs(Hypergraph(taggings), options.partners, seed,
                                                       communicator, progress);
  return Redirect(pairs, EdgeDirection::kBothKeepHeavier);
}

Graph LinkChosenTriples(std::span<const Tagging> taggings, std::span<const uint32_t> chosen,
                        const LineGraphOptions& options, uint64_t seed) {
  if (chosen.empty()) return {};
  const Hypergraph hypergraph(taggings);
  const MinHashComparer comparer(hypergraph, seed);
  const auto new_maker = [&]() -> RowMaker {
    return [&, partners = std::vector<Arc>()](uint32_t row, std::vector<Arc>& arcs) mutable {
      AddRandomPartners(hypergraph, chosen[row], 2 * options.partners, Random(seed, chosen[row]),
                        partners);
      AddRow(chosen[row], comparer, partners, arcs);
    };
  };
  return MakeRows(Size32(chosen), new_maker, SingleProcess(), Communicator::kAll, IgnoreProgress);
}

}  // namespace coterie
