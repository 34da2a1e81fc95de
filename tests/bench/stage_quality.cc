#include "tests/bench/stage_quality.h"

#include <map>

#include "Eigen/Core"

#include "common/base/sequences.h"

namespace coterie {

double EmbeddingPrecision(const BuiltIndex& index, const std::string& topics_file) {
  constexpr size_t kNearest = 10;
  std::map<std::string, std::string> topic_of;
  for (const auto& row : SplitRows(ReadText(topics_file))) topic_of[row[0]] = row[1];
  auto rows = index.Export("embeddings", {}, ' ');
  std::erase_if(rows, [&](const auto& row) { return !topic_of.contains(row[0]); });

  Eigen::MatrixXf vectors(rows[0].size() - 1, rows.size());
  for (Eigen::Index i = 0; i < vectors.cols(); ++i) {
    for (Eigen::Index d = 0; d < vectors.rows(); ++d) vectors(d, i) = std::stof(rows[i][d + 1]);
  }
  vectors.colwise().normalize();

  double hits = 0;
  for (Eigen::Index i = 0; i < vectors.cols(); ++i) {
    Eigen::VectorXf cosines = vectors.transpose() * vectors.col(i);
    cosines[i] = -2;
    std::vector<uint32_t> nearest = Iota(rows.size());
    KeepFirst(nearest, kNearest, [&](uint32_t a, uint32_t b) { return cosines[a] > cosines[b]; });
    for (const uint32_t other : nearest)
      hits += topic_of[rows[other][0]] == topic_of[rows[i][0]] ? 1 : 0;
  }
  return hits / static_cast<double>(kNearest * rows.size());
}

}  // namespace coterie
