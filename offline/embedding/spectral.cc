#include "offline/embedding/spectral.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>
#include <numeric>
#include <optional>

#include "Eigen/Eigenvalues"
#include "tbb/parallel_for.h"

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/index/related_items.h"
#include "offline/embedding/tall_matrix.h"

namespace coterie {
namespace {

// Below this share of the largest, an eigenvalue of the Gram matrix is rounding error, as when
// there are more columns than vertices.
constexpr double kRankTolerance = 1e-6;

// With N = D^-1/2 A D^-1/2, the iteration keeps Y = D^-1/2 X in place of X. Then N X becomes
// D^-1 A Y, and no arc needs a second weight. D is in units of the mean degree.
class Scaling {
 public:
  explicit Scaling(std::span<const float> degrees) : degrees_(degrees) {
    const auto linked = std::ranges::count_if(degrees, [](float degree) { return degree > 0; });
    if (linked > 0)
      mean_ = std::accumulate(degrees.begin(), degrees.end(), 0.0) / static_cast<double>(linked);
  }

  float Inverse(uint32_t row) const { return static_cast<float>(1 / (mean_ * Regularized(row))); }
  float Root(uint32_t row) const { return static_cast<float>(std::sqrt(Regularized(row))); }

 private:
  double Regularized(uint32_t row) const {
    return (degrees_[row] / mean_) + SpectralOptions::kRegularization;
  }

  std::span<const float> degrees_;
  double mean_ = 1;
};

// The matrix that turns columns with this Gram matrix into orthonormal ones, the strongest first.
// If they were orthonormal before two multiplications by N + kShift, then those are the estimated
// eigenvectors, and the Gram matrix's eigenvalues are the fourth powers of theirs.
Matrix Orthonormalizer(const std::vector<double>& gram, uint32_t size, bool scales_by_eigenvalue) {
  using ByRows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(
      Eigen::Map<const ByRows>(gram.data(), size, size));
  const Eigen::VectorXd& squares = solver.eigenvalues();  // Ascending.
  Matrix transform(size, size);
  for (uint32_t column = 0; column < size; ++column) {
    const Eigen::Index source = size - 1 - column;
    if (squares[source] <= kRankTolerance * squares[size - 1]) break;
    const double length = std::sqrt(squares[source]);
    const double scale =
        scales_by_eigenvalue ? std::max(0.0, std::sqrt(length) - SpectralOptions::kShift) : 1;
    for (uint32_t row = 0; row < size; ++row)
      transform[row][column] =
          static_cast<float>(solver.eigenvectors()(row, source) * scale / length);
  }
  return transform;
}

// Takes their mean from the vectors that are not zero, and leaves them at length 1. A common part
// would make every large community look relevant to every need.
void Center(const RowDivision& rows, std::span<const float> degrees, uint32_t dimensions,
            VectorWriter& vectors) {
  constexpr float kUnit = 0x1p-30;  // Integers add up alike in any order.
  using Run = tbb::blocked_range<uint32_t>;
  std::vector<int64_t> units(dimensions);
  tbb::parallel_for(Run(0, rows.own_rows()), [&](const Run& run) {
    Matrix vector(1, dimensions);
    std::vector<int64_t> own(dimensions);
    for (uint32_t row = run.begin(); row < run.end(); ++row) {
      vectors.Get(row, vector[0]);
      for (uint32_t i = 0; i < dimensions; ++i)
        own[i] += static_cast<int32_t>(vector[0][i] / kUnit);
    }
    for (uint32_t i = 0; i < dimensions; ++i) std::atomic_ref(units[i]) += own[i];
  });
  ReduceOverRanks(rows.communicator(), units);
  const auto linked =
      std::ranges::count_if(degrees.first(rows.rows()), [](float degree) { return degree > 0; });
  Matrix mean(1, dimensions);
  std::ranges::transform(units, mean[0].begin(), [&](int64_t sum) {
    return kUnit * static_cast<float>(sum) / std::max(static_cast<float>(linked), 1.0F);
  });
  tbb::parallel_for(Run(0, rows.own_rows()), [&](const Run& run) {
    Matrix vector(1, dimensions);
    for (uint32_t row = run.begin(); row < run.end(); ++row) {
      if (degrees[rows.begin() + row] == 0) continue;
      vectors.Get(row, vector[0]);
      AddScaled(mean[0], -1, vector[0]);
      Normalize(vector[0]);
      vectors.Set(row, vector[0]);
    }
  });
}

// Embeds `graph`, and returns the vectors of its first `count` vertices. Each row starts from the
// random numbers of its entity, in `streams`, since the tree and so the rows change with every
// build.
DividedVectors Embed(const DividedGraph& graph, std::span<const float> degrees, uint32_t count,
                     std::span<const uint32_t> streams, const SpectralOptions& options,
                     uint64_t seed, const ProgressCallback& progress) {
  const Scaling scaling(degrees);
  const auto at_random = [&](uint32_t row, std::span<float> vector) {
    if (degrees[row] == 0) return;
    Random random(seed, streams[row]);
    const float scale = 1 / scaling.Root(row);
    for (float& value : vector) value = static_cast<float>(random.Fraction() - 0.5) * scale;
  };
  std::optional<TallMatrix> matrix(
      std::in_place, graph, options.dimensions,
      graph.size() < SpectralOptions::kRowsForShortCodes ? CodeBytes::kTwo : CodeBytes::kOne,
      at_random);

  const TallMatrix::RowFunction normalize = [](uint32_t /*row*/, std::span<float> vector) {
    Normalize(vector);
  };
  const double products = (2 * options.rounds) + options.smoothings;
  for (uint32_t round = 1; round <= options.rounds; ++round) {
    const bool is_last = round == options.rounds;
    matrix->MultiplyFromLeft(std::bind_front(&Scaling::Inverse, &scaling), SpectralOptions::kShift);
    matrix->MultiplyFromLeft(std::bind_front(&Scaling::Inverse, &scaling), SpectralOptions::kShift);
    const std::vector<double> gram = matrix->Gram(std::bind_front(&Scaling::Root, &scaling));
    matrix->MultiplyFromRight(Orthonormalizer(gram, options.dimensions, is_last),
                              is_last ? normalize : nullptr);
    progress(2 * round / products);
  }

  const auto to_mean = [&](uint32_t row) {
    return degrees[row] > 0 && options.smoothings > 0 ? 1 / degrees[row] : 0;
  };
  for (uint32_t smoothing = 1; smoothing < options.smoothings; ++smoothing) {
    matrix->MultiplyFromLeft(to_mean, 1, normalize);
    progress(((2 * options.rounds) + smoothing) / products);
  }
  // The last smoothing goes straight to the result, which is more precise.
  matrix->DropSpare();
  const RowDivision rows =
      graph.division().Mapped([&](uint32_t bound) { return std::min(bound, count); });
  VectorWriter vectors(rows.own_rows(), options.dimensions);
  matrix->ReadProduct(to_mean, 1, [&](uint32_t row, std::span<float> vector) {
    Normalize(vector);
    if (row < count) vectors.Set(row - rows.begin(), vector);
  });
  matrix.reset();
  if (options.subtracts_mean) Center(rows, degrees, options.dimensions, vectors);
  return {rows, std::move(vectors).Finish()};
}

// The items, and after them the users who have any, each near the middle one of their items.
// `streams` gets a number for the entity of each row.
Graph UserItemGraph(const Graph& interests, uint32_t items, std::vector<uint32_t>& streams) {
  std::vector<uint32_t> order = Iota(interests.size());
  std::erase_if(order, [&](uint32_t user) { return interests[user].empty(); });
  std::ranges::stable_sort(
      order, {}, [&](uint32_t user) { return interests[user][interests[user].size() / 2].target; });
  Graph users;
  streams = Iota(items);
  for (const uint32_t user : order) {
    users.AddVertex(interests[user]);
    streams.push_back(~user);
  }
  Graph graph = Transpose(users, items);
  for (Arc& user : graph.arcs) user.target += items;
  for (uint32_t user = 0; user < users.size(); ++user) graph.AddVertex(users[user]);
  return graph;
}

std::vector<float> UnweightedDegrees(const Graph& graph) {
  std::vector<float> degrees(graph.size());
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex)
    degrees[vertex] = static_cast<float>(graph[vertex].size());
  return degrees;
}

uint32_t RankOfFactors(uint32_t users, uint32_t items) {
  constexpr uint32_t kStep = Matrix::kColumnMultiple;
  return std::clamp(std::min(users, items) / SpectralOptions::kRowsPerColumn / kStep * kStep, kStep,
                    SpectralOptions::kMaxRank);
}

}  // namespace

DividedVectors EmbedSpectrally(const GraphLayout& graph, const SpectralOptions& options,
                               uint64_t seed, const ProgressCallback& progress) {
  return Embed(graph.links, graph.degrees, graph.order.size(), graph.order.vertices, options, seed,
               progress);
}

DividedVectors EmbedItemsSpectrally(const Graph& interests, uint32_t items,
                                    const SpectralOptions& options, uint64_t seed,
                                    Communicator& communicator, const ProgressCallback& progress) {
  // Only who is interested counts. With weights such as plays, a few heavy users would decide all.
  std::vector<uint32_t> streams;
  Graph graph = UserItemGraph(interests, items, streams);
  for (Arc& arc : graph.arcs) arc.weight = 1;
  const std::vector<float> degrees = UnweightedDegrees(graph);
  const DividedGraph share =
      DividedGraph::ShareOf(graph.offsets, graph.arcs, communicator, GraphLayout::kBlockRows);
  graph = {};
  return Embed(share, degrees, items, streams, options, seed, progress);
}

QuantizedVectors FactorItems(const Graph& known, uint32_t items, uint64_t seed) {
  // The matrix and its transpose, as one graph. The iteration goes back and forth between its
  // sides.
  std::vector<uint32_t> streams;
  Graph graph = UserItemGraph(known, items, streams);
  const std::vector<float> degrees = UnweightedDegrees(graph);
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    for (Arc& arc : std::span(graph.arcs).subspan(graph.offsets[vertex], graph[vertex].size()))
      arc.weight = 1 / std::sqrt(degrees[vertex] * degrees[arc.target]);
  }
  const uint32_t rank = RankOfFactors(known.size(), items);
  TallMatrix vectors(std::exchange(graph, {}), rank, CodeBytes::kTwo,
                     [&](uint32_t row, std::span<float> vector) {
                       Random random(seed, row);
                       for (float& value : vector)
                         value = row < items ? static_cast<float>(random.Fraction() - 0.5) : 0;
                     });
  const auto one = [](uint32_t /*row*/) { return 1.0F; };
  VectorWriter factors(items, rank);
  const TallMatrix::RowFunction keep = [&](uint32_t row, std::span<float> vector) {
    if (row >= items) return;
    const auto scale = static_cast<float>(std::pow(degrees[row], RelatedItems::kFactorExponent));
    for (float& value : vector) value *= scale;
    factors.Set(row, vector);
  };
  for (int round = 1; round <= SpectralOptions::kFactorRounds; ++round) {
    for (int product = 0; product < SpectralOptions::kProductsOfARound; ++product)
      vectors.MultiplyFromLeft(one, 0);
    vectors.MultiplyFromRight(
        Orthonormalizer(vectors.Gram(one), rank, /*scales_by_eigenvalue=*/false),
        round == SpectralOptions::kFactorRounds ? keep : nullptr);
  }
  return std::move(factors).Finish();
}

}  // namespace coterie
