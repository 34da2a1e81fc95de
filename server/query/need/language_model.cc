#include "server/query/need/language_model.h"

#include <algorithm>
#include <cmath>

#include "common/base/status.h"
#include "common/containers/local_map.h"
#include "server/query/need/settings.h"

namespace coterie {
namespace {

// log P(term | vertex) = log(1 + count / background) - log(length + prior) + log(background).
// This is the first part, which is 0 where the term is absent. The last is the same for all.
class TermScorer {
 public:
  TermScorer(const TextIndex& text, QueryTerm term)
      : repeats_(term.repeats), background_(text.typical_length * text.frequencies[term.term]) {}

  double operator()(float count) const { return count == 1 ? once_ : Score(count); }

 private:
  double Score(float count) const { return repeats_ * std::log1p(count / background_); }

  double repeats_;
  double background_;
  double once_ = Score(1);
};

struct TermScores {
  double exact = 0;        // Of the terms that were read whole.
  double as_champion = 0;  // Of the others, as far as is known.
};

}  // namespace

absl::StatusOr<std::vector<Arc>> LikeliestVertices(const TextIndex& text,
                                                   std::vector<QueryTerm> terms, uint32_t count,
                                                   Workspace& workspace, const StopCheck& stop) {
  std::ranges::stable_sort(terms, {},
                           [&](QueryTerm term) { return text.postings[term.term].size(); });
  LocalMap<TermScores> scores(workspace, text.lengths.size(), TextIndex::kChampions);
  std::vector<QueryTerm> unread;
  double query_length = 0;
  size_t postings = 0;
  for (const QueryTerm term : terms) {
    RETURN_IF_ERROR(stop());
    query_length += term.repeats;
    postings += text.postings[term.term].size();
    const TermScorer score(text, term);
    if (postings <= workspace.budget().postings || text.champions[term.term].empty()) {
      for (const Arc& posting : text.postings[term.term])
        scores[posting.target].exact += score(posting.weight);
    } else {
      for (const Arc& posting : text.champions[term.term])
        scores[posting.target].as_champion += score(posting.weight);
      unread.push_back(term);
    }
  }

  const auto likelihood = [&](Vertex vertex, double matches) {
    return Arc{vertex,
               static_cast<float>(matches - (query_length * std::log1p(text.lengths[vertex] /
                                                                       text.typical_length)))};
  };
  std::vector<Arc> top;
  top.reserve(scores.size());
  for (const auto& [vertex, own] : scores.entries())
    top.push_back(likelihood(vertex, own.exact + own.as_champion));
  KeepFirst(top, unread.empty() ? count : TextNeedSettings::kCandidatesPerResult * count, Heavier);
  for (const QueryTerm term : unread) {
    RETURN_IF_ERROR(stop());
    const TermScorer score(text, term);
    const std::span<const Arc> all = text.postings[term.term];
    for (const Arc& candidate : top) {
      const auto posting = std::ranges::lower_bound(all, candidate.target, {}, &Arc::target);
      if (posting != all.end() && posting->target == candidate.target)
        scores[candidate.target].exact += score(posting->weight);
    }
  }
  for (Arc& candidate : top)
    candidate = likelihood(candidate.target, scores.Get(candidate.target).exact);
  KeepFirst(top, count, Heavier);

  const float best = top.empty() ? 0 : top.front().weight;
  const auto power = static_cast<float>(TextNeedSettings::kMaxQueryLength /
                                        std::max(TextNeedSettings::kMaxQueryLength, query_length));
  for (Arc& arc : top) arc.weight = std::exp((arc.weight - best) * power);
  return top;
}

}  // namespace coterie
