#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/containers/sparse_sums.h"
#include "common/graph/graph.h"
#include "common/index/text_index.h"

namespace coterie {

// Ranks vertices by the likelihood of a query under each one's language model, with Dirichlet
// smoothing (Zhai and Lafferty, 2001). It works in logs, since queries run to hundreds of words.
class QueryLikelihood {
 public:
  // The likelihood of a long query is nearly all on one vertex, which is a poor picture of a broad
  // need. So past this many terms, likelihoods are flattened to those of a query of this length.
  static constexpr double kMaxQueryLength = 10;

  // The arguments must outlive this.
  QueryLikelihood(const TextIndex& text, SparseSums& scratch);

  // Adds a term that the query has `repeats` times.
  void AddTerm(uint32_t term, uint32_t repeats);

  // The `count` likeliest of the vertices that have any term, each with its likelihood relative to
  // the first's.
  std::vector<Arc> Top(uint32_t count) const;

 private:
  const TextIndex& text_;
  // The smoothing, in terms. It is the typical length of a text, because the customary 2,000 is
  // meant for articles, and would drown titles and tags.
  double prior_;
  SparseSums& matches_;
  double query_length_ = 0;
};

}  // namespace coterie
