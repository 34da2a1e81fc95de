#include "server/query/need/language_model.h"

#include <cmath>
#include <numeric>
#include <set>

#include "common/base/sequences.h"
#include "common/containers/string_list.h"
#include "common/layout/text_layout.h"
#include "server/query/need/settings.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"

namespace coterie {
namespace {

using Dense = std::vector<std::vector<double>>;

TEST(QueryLikelihood, EqualsTheProductOfSmoothedProbabilities) {
  Random random(1);
  const Graph postings = RandomGraph(30, 200, random);  // From 30 terms to 30 vertices.
  const Dense counts = DenseWeights(postings, 30);
  std::vector<float> by_vertex(30);
  for (const Arc& arc : postings.arcs) by_vertex[arc.target] += arc.weight;
  StringList terms;
  for (int term = 0; term < 30; ++term) terms.Add(std::to_string(term));
  const TextIndex text = LayOutText(Freeze(terms), postings, by_vertex);
  const double total = TotalWeight(postings.arcs);
  const double typical =
      std::inner_product(by_vertex.begin(), by_vertex.end(), by_vertex.begin(), 0.0) / total;

  // The second query is long enough to underflow a plain product, and to be flattened.
  for (const uint32_t repeats : {2, 300}) {
    std::vector<double> logs(30);
    std::set<Vertex> matching;
    for (const uint32_t term : {3, 8, 21}) {
      const double background = TotalWeight(postings[term]) / total;
      for (Vertex vertex = 0; vertex < 30; ++vertex) {
        logs[vertex] += repeats * std::log((counts[term][vertex] + (typical * background)) /
                                           (by_vertex[vertex] + typical));
        if (counts[term][vertex] > 0) matching.insert(vertex);
      }
    }
    Workspace workspace;
    const std::vector<Arc> top =
        LikeliestVertices(text, {{3, repeats}, {8, repeats}, {21, repeats}}, 100, workspace)
            .value();
    ASSERT_EQ(top.size(), matching.size());
    EXPECT_TRUE(std::ranges::is_sorted(top, std::greater(), &Arc::weight));
    const double power = std::min(1.0, TextNeedSettings::kMaxQueryLength / (3 * repeats));
    for (const Arc& arc : top)
      EXPECT_NEAR(std::log(arc.weight), power * (logs[arc.target] - logs[top[0].target]), 1e-3);
  }
}

}  // namespace
}  // namespace coterie
