#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"

#include "common/base/stop_check.h"
#include "common/index/text_index.h"
#include "server/query/workspace.h"

namespace coterie {

struct QueryTerm {
  uint32_t term = 0;
  uint32_t repeats = 1;
};

// The `count` vertices under whose language models the distinct `terms` are likeliest, of those
// that have any, each with its likelihood relative to the first's. The models have Dirichlet
// smoothing (Zhai and Lafferty, 2001) by the typical length of a text, since the customary 2,000
// terms would drown titles and tags.
//
// The rarest terms' postings are read whole, up to the budget. Any other term puts forward only its
// champions, and is then looked up for the best candidates. So each weight is exact, but a vertex
// that has only common terms, and is no champion of any, is missed. Fails only when `stop` does.
absl::StatusOr<std::vector<Arc>> LikeliestVertices(const TextIndex& text,
                                                   std::vector<QueryTerm> terms, uint32_t count,
                                                   Workspace& workspace,
                                                   const StopCheck& stop = NeverStop);

}  // namespace coterie
