#include "offline/embedding/spectral.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "Eigen/Eigenvalues"

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/index/related_items.h"
#include "common/layout/graph_layout.h"
#include "offline/embedding/tall_matrix.h"

namespace coterie {
namespace {

constexpr double kRegularization = 3;  // In mean degrees.

// Added to every eigenvalue, so that the iteration does not settle on the negative ones.
constexpr float kShift = 0.3F;

// Below this share of the largest, an eigenvalue of the Gram matrix is rounding error, as when
// there are more columns than vertices.
constexpr double kRankTolerance = 1e-6;

// With N = D^-1/2 A D^-1/2, the iteration keeps Y = D^-1/2 X in place of X. Then N X becomes
// diag(factors) P Y for the graph's transition matrix P, and no arc needs a second weight.
struct Scaling {
  std::vector<float> factors;  // The degree over D.
  std::vector<float> roots;    // Of D.
};

Scaling ScaleByDegrees(std::span<const float> degrees) {
  const auto linked = std::ranges::count_if(degrees, [](float degree) { return degree > 0; });
  const double mean = linked == 0 ? 1
                                  : std::accumulate(degrees.begin(), degrees.end(), 0.0) /
                                        static_cast<double>(linked);
  Scaling scaling;
  for (const float degree : degrees) {
    const double regularized = (degree / mean) + kRegularization;
    scaling.factors.push_back(static_cast<float>(degree / mean / regularized));
    scaling.roots.push_back(static_cast<float>(std::sqrt(regularized)));
  }
  return scaling;
}

// The matrix that turns columns with this Gram matrix into orthonormal ones, the strongest first.
// If they were orthonormal before two multiplications by N + kShift, then those are the estimated
// eigenvectors, and the Gram matrix's eigenvalues are the fourth powers of theirs.
Matrix Orthonormalizer(const std::vector<double>& gram, uint32_t size, bool scales_by_eigenvalue) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(
      Eigen::Map<const Eigen::MatrixXd>(gram.data(), size, size));
  const Eigen::VectorXd& squares = solver.eigenvalues();  // Ascending.
  Matrix transform(size, size);
  for (uint32_t column = 0; column < size; ++column) {
    const Eigen::Index source = size - 1 - column;
    if (squares[source] <= kRankTolerance * squares[size - 1]) break;
    const double length = std::sqrt(squares[source]);
    const double scale = scales_by_eigenvalue ? std::max(0.0, std::sqrt(length) - kShift) : 1;
    for (uint32_t row = 0; row < size; ++row)
      transform[row][column] =
          static_cast<float>(solver.eigenvectors()(row, source) * scale / length);
  }
  return transform;
}

// The first `count` rows, less their mean. A common part would make every large community look
// relevant to every need.
QuantizedVectors Centered(const TallMatrix& vectors, std::span<const float> degrees, uint32_t count,
                          const SpectralOptions& options) {
  std::vector<double> sum(options.dimensions);
  Matrix mean(1, options.dimensions);
  double linked = 0;
  for (uint32_t row = 0; row < count && options.subtracts_mean; ++row) {
    vectors.Read(row, mean[0]);
    std::ranges::transform(sum, mean[0], sum.begin(), std::plus());
    linked += degrees[row] > 0 ? 1 : 0;
  }
  std::ranges::transform(sum, mean[0].begin(), [&](double all) {
    return static_cast<float>(all / std::max(linked, 1.0));
  });
  return Quantize(count, options.dimensions, [&](uint32_t row, std::span<float> vector) {
    vectors.Read(row, vector);
    if (degrees[row] > 0) AddScaled(mean[0], -1, vector);
    Normalize(vector);
  });
}

// Embeds the graph of `transitions`, and returns the vectors of its first `count` vertices. Each
// row starts from the random numbers of its entity, in `streams`, since the tree and so the rows
// change with every build.
QuantizedVectors Embed(const Rows<Arc>& transitions, std::span<const float> degrees, uint32_t count,
                       std::span<const uint32_t> streams, const SpectralOptions& options,
                       uint64_t seed, Communicator& communicator,
                       const ProgressCallback& progress) {
  const Scaling scaling = ScaleByDegrees(degrees);
  TallMatrix vectors(transitions.size(), options.dimensions, communicator);
  vectors.UpdateRows([&](uint32_t row, std::span<float> vector) {
    if (degrees[row] == 0) return;
    Random random(seed, streams[row]);
    for (float& value : vector)
      value = static_cast<float>(random.Fraction() - 0.5) / scaling.roots[row];
  });

  const double products = (2 * options.rounds) + options.smoothings;
  for (uint32_t round = 1; round <= options.rounds; ++round) {
    vectors.MultiplyFromLeft(transitions, scaling.factors, kShift);
    vectors.MultiplyFromLeft(transitions, scaling.factors, kShift);
    vectors.MultiplyFromRight(
        Orthonormalizer(vectors.Gram(scaling.roots), options.dimensions, round == options.rounds));
    progress(2 * round / products);
  }

  const auto normalize = [](uint32_t /*row*/, std::span<float> vector) { Normalize(vector); };
  vectors.UpdateRows(normalize);
  const std::vector<float> ones(degrees.size(), 1);
  for (uint32_t smoothing = 1; smoothing <= options.smoothings; ++smoothing) {
    vectors.MultiplyFromLeft(transitions, ones, 1);
    vectors.UpdateRows(normalize);
    progress(((2 * options.rounds) + smoothing) / products);
  }
  vectors.Finish();
  return communicator.is_root() ? Centered(vectors, degrees, count, options) : QuantizedVectors();
}

// The items by position, and after them the users, each near the middle one of their items.
// `streams` gets a number for the entity of each row.
Graph UserItemGraph(const Graph& interests, const VertexOrder& order,
                    std::vector<uint32_t>& streams) {
  Graph by_position = interests;
  for (Arc& item : by_position.arcs) item.target = order.positions[item.target];
  std::vector<Arc> middles;
  for (uint32_t user = 0; user < interests.size(); ++user) {
    const std::span items(by_position.arcs.data() + interests.offsets[user],
                          interests[user].size());
    if (items.empty()) continue;
    std::ranges::sort(items, {}, &Arc::target);
    const Position middle = items[items.size() / 2].target;
    middles.push_back({user, static_cast<float>(middle)});
  }
  std::ranges::stable_sort(middles, {}, &Arc::weight);
  Graph users;
  streams.assign(order.vertices.begin(), order.vertices.end());
  for (const Arc& user : middles) {
    users.AddVertex(by_position[user.target]);
    streams.push_back(~user.target);
  }
  by_position = {};

  Graph graph = Transpose(users, order.size());
  for (Arc& user : graph.arcs) user.target += order.size();
  for (uint32_t user = 0; user < users.size(); ++user) graph.AddVertex(users[user]);
  return graph;
}

}  // namespace

QuantizedVectors EmbedSpectrally(const OrderedGraph& graph, const SpectralOptions& options,
                                 uint64_t seed, Communicator& communicator,
                                 const ProgressCallback& progress) {
  return Embed(graph.links, graph.degrees, graph.size(), graph.order.vertices, options, seed,
               communicator, progress);
}

QuantizedVectors EmbedItemsSpectrally(const Graph& interests, const VertexOrder& order,
                                      const SpectralOptions& options, uint64_t seed,
                                      Communicator& communicator,
                                      const ProgressCallback& progress) {
  // Only who is interested counts. With weights such as plays, a few heavy users would decide all.
  std::vector<uint32_t> streams;
  Graph graph = UserItemGraph(interests, order, streams);
  std::vector<float> degrees;
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    degrees.push_back(static_cast<float>(graph[vertex].size()));
    for (uint64_t arc = graph.offsets[vertex]; arc < graph.offsets[vertex + 1]; ++arc)
      graph.arcs[arc].weight = 1 / degrees.back();
  }
  return Embed(SparseMatrix<PositionId, PositionId>(std::move(graph)), degrees, order.size(),
               streams, options, seed, communicator, progress);
}

uint32_t RankOfFactors(uint32_t users, uint32_t items) {
  // With fewer than this for each column, the factors would only repeat the rows.
  constexpr uint32_t kRowsPerColumn = 32;
  constexpr uint32_t kMaxRank = 256;
  constexpr uint32_t kStep = Matrix::kColumnMultiple;
  return std::clamp(std::min(users, items) / kRowsPerColumn / kStep * kStep, kStep, kMaxRank);
}

QuantizedVectors FactorItems(const Graph& known, uint32_t items, uint64_t seed) {
  // More found no more held-out rows. The products are even, so each round ends on the items' side.
  constexpr int kRounds = 2;
  constexpr int kProductsOfARound = 4;
  // The matrix and its transpose, as one graph. The iteration goes back and forth between its
  // sides.
  std::vector<uint32_t> streams;
  Graph graph = UserItemGraph(known, NaturalOrder(items), streams);
  std::vector<float> degrees(graph.size());
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex)
    degrees[vertex] = static_cast<float>(graph[vertex].size());
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    for (Arc& arc : std::span(graph.arcs).subspan(graph.offsets[vertex], graph[vertex].size()))
      arc.weight = 1 / std::sqrt(degrees[vertex] * degrees[arc.target]);
  }
  const SparseMatrix<PositionId, PositionId> matrix(std::move(graph));
  const uint32_t rank = RankOfFactors(known.size(), items);
  TallMatrix vectors(matrix.size(), rank, SingleProcess());
  vectors.UpdateRows([&](uint32_t row, std::span<float> vector) {
    Random random(seed, row);
    for (float& value : vector)
      value = row < items ? static_cast<float>(random.Fraction() - 0.5) : 0;
  });
  const std::vector<float> ones(matrix.size(), 1);
  for (int round = 0; round < kRounds; ++round) {
    for (int product = 0; product < kProductsOfARound; ++product)
      vectors.MultiplyFromLeft(matrix, ones, 0);
    vectors.MultiplyFromRight(
        Orthonormalizer(vectors.Gram(ones), rank, /*scales_by_eigenvalue=*/false));
  }
  vectors.Finish();
  return Quantize(items, rank, [&](uint32_t item, std::span<float> vector) {
    vectors.Read(item, vector);
    const auto scale = static_cast<float>(std::pow(degrees[item], RelatedItems::kFactorExponent));
    for (float& value : vector) value *= scale;
  });
}

}  // namespace coterie
