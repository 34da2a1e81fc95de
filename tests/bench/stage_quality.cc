#include "tests/bench/stage_quality.h"

#include "tbb/parallel_for.h"

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/vectors/matrix.h"
#include "tests/bench/engine.h"
#include "tests/support/datasets.h"

namespace coterie {

Topics CoraTopics() {
  Topics topics;
  for (const auto& row : SplitRows(ReadText(DataPath("cora/topics.tsv"))))
    topics[row[0]].insert(row[1]);
  return topics;
}

double EmbeddingPrecision(const BuiltIndex& index, const Topics& topics, size_t sample) {
  constexpr size_t kNearest = 10;
  const Engine engine(index);
  const Kind kind = engine.snapshot().default_graph();
  const GraphTables& tables = *OrThrow(engine.snapshot().graph(kind));
  std::vector<std::set<std::string>> by_position(tables.graph.size());
  std::vector<Position> asked;
  for (const auto& [id, own] : topics) {
    const std::optional<Vertex> vertex = engine.snapshot().catalog(kind).ids.Find(id);
    if (vertex) by_position[asked.emplace_back(tables.graph.order.positions[*vertex])] = own;
  }
  Random(1).Shuffle(asked);
  asked.resize(std::min(asked.size(), sample));

  std::vector<double> hits(asked.size());
  tbb::parallel_for(size_t{0}, asked.size(), [&](size_t i) {
    Matrix unit(1, tables.vectors->dimensions);
    tables.vectors->AddUnit(asked[i], 1, unit[0]);
    std::vector<Arc> nearest(by_position.size());
    for (Position other = 0; other < nearest.size(); ++other)
      nearest[other] = {other, tables.vectors->Cosine(other, unit[0])};
    nearest[asked[i]].weight = -INFINITY;
    KeepFirst(nearest, kNearest, [](const Arc& a, const Arc& b) { return Heavier(a, b); });
    const std::set<std::string>& own = by_position[asked[i]];
    for (const Arc& other : nearest)
      hits[i] += std::ranges::find_first_of(own, by_position[other.target]) != own.end() ? 1 : 0;
  });
  return Mean(hits) / kNearest;
}

}  // namespace coterie
