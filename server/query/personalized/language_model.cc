#include "server/query/personalized/language_model.h"

#include <algorithm>
#include <cmath>

#include "common/base/sequences.h"

namespace coterie {

QueryLikelihood::QueryLikelihood(const TextIndex& text, SparseSums& scratch)
    : text_(text), prior_(text.typical_length), matches_(scratch) {
  matches_.Reset(text.lengths.size());
}

// log P(term | vertex) = log(1 + count / background) - log(length + prior) + log(background).
// The first part is 0 where the term is absent, and the last is the same for every vertex.
void QueryLikelihood::AddTerm(uint32_t term, uint32_t repeats) {
  const std::span<const Arc> postings = text_.postings[term];
  query_length_ += repeats;
  const double background = prior_ * text_.frequencies[term];
  const double once = repeats * std::log1p(1 / background);
  for (const Arc& posting : postings) {
    matches_.Add(posting.target,
                 posting.weight == 1 ? once : repeats * std::log1p(posting.weight / background));
  }
}

std::vector<Arc> QueryLikelihood::Top(uint32_t count) const {
  std::vector<Arc> top;
  top.reserve(matches_.keys().size());
  for (const Vertex vertex : matches_.keys()) {
    top.push_back(
        {vertex, static_cast<float>(matches_[vertex] -
                                    (query_length_ * std::log1p(text_.lengths[vertex] / prior_)))});
  }
  KeepFirst(top, count, Heavier);
  const float best = top.empty() ? 0 : top.front().weight;
  const auto power = static_cast<float>(kMaxQueryLength / std::max(kMaxQueryLength, query_length_));
  for (Arc& arc : top) arc.weight = std::exp((arc.weight - best) * power);
  return top;
}

}  // namespace coterie
