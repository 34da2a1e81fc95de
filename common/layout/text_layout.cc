#include "common/layout/text_layout.h"

#include "common/base/sequences.h"

namespace coterie {

TextIndex LayOutText(StringArray terms, Graph postings, std::vector<float> lengths) {
  double total = 0;
  double squares = 0;
  for (const double length : lengths) {
    total += length;
    squares += length * length;
  }
  const double typical = total > 0 ? squares / total : 0;

  std::vector<double> frequencies;
  Graph champions;
  std::vector<Arc> best;
  for (uint32_t term = 0; term < postings.size(); ++term) {
    frequencies.push_back(TotalWeight(postings[term]) / total);
    const auto by_likelihood = [&, background = typical * frequencies.back()](const Arc& arc) {
      return Arc{arc.target,
                 static_cast<float>((arc.weight + background) / (lengths[arc.target] + typical))};
    };
    best.clear();
    if (postings[term].size() > TextIndex::kChampions)
      best.assign(postings[term].begin(), postings[term].end());
    KeepFirst(best, TextIndex::kChampions, [&](const Arc& a, const Arc& b) {
      return Heavier(by_likelihood(a), by_likelihood(b));
    });
    champions.AddVertex(best);
  }
  return {.terms = StringTable::Of(std::move(terms)),
          .postings = std::move(postings),
          .champions = std::move(champions),
          .frequencies = std::move(frequencies),
          .lengths = std::move(lengths),
          .typical_length = typical};
}

}  // namespace coterie
