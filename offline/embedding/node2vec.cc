#include "offline/embedding/node2vec.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <utility>
#include <vector>

#include "tbb/parallel_for.h"
#include "tbb/task_arena.h"

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/mpi/collectives.h"
#include "common/vectors/vector_kernels.h"
#include "offline/embedding/alias_table.h"
#include "offline/embedding/shared_matrix.h"
#include "offline/embedding/skip_gram_kernel.h"
#include "offline/embedding/walker.h"

namespace coterie {
namespace {

constexpr uint64_t kWalksPerBatch = 64;

// How often walks visit each vertex, judged from one walk for each start.
std::vector<double> CountVisits(const Graph& graph, const Walker& walker,
                                std::span<const Vertex> starts, uint32_t length, Random& random) {
  std::vector<double> visits(graph.size());
  std::vector<Vertex> walk;
  for (const Vertex start : starts) {
    walker.Walk(start, length, random, walk);
    for (const Vertex vertex : walk) ++visits[vertex];
  }
  return visits;
}

void Prefetch(std::span<const float> row) {
  for (size_t i = 0; i < row.size(); i += Matrix::kColumnMultiple) __builtin_prefetch(&row[i], 1);
}

// Trains on one walk after another. Each thread has its own, over the same two matrices.
class WalkTrainer {
 public:
  WalkTrainer(Matrix& inputs, Matrix& outputs, const AliasTable& negatives, uint32_t window)
      : inputs_(inputs), outputs_(outputs), negatives_(negatives), window_(window) {}

  void Run(std::span<const Vertex> walk, float rate, Random& random) {
    drawn_.resize(walk.size() * kNegatives);
    for (Vertex& negative : drawn_) negative = negatives_.Draw(random);
    FindRepeats(walk);
    rate *= std::min(1.0F, Node2VecOptions::kWidestWindowAtFullRate / static_cast<float>(window_));
    for (uint32_t center = 0; center < walk.size(); ++center) {
      step_.outputs[0] = outputs_[walk[center]].data();
      step_.rates[0] = rate;
      for (uint32_t k = 0; k < kNegatives; ++k) {
        const Vertex negative = drawn_[(center * kNegatives) + k];
        step_.outputs[k + 1] = outputs_[negative].data();
        step_.rates[k + 1] = negative == walk[center] ? 0 : rate;
      }
      if (center + 1 < walk.size()) {
        Prefetch(outputs_[walk[center + 1]]);
        for (uint32_t k = 0; k < kNegatives; ++k)
          Prefetch(outputs_[drawn_[((center + 1) * kNegatives) + k]]);
      }
      if (center + window_ + 1 < walk.size()) Prefetch(inputs_[walk[center + window_ + 1]]);
      // A window of random width weighs near vertices more.
      FillWindow(walk, center, 1 + random.Below(window_));
      Train(step_, inputs_.columns());
    }
  }

 private:
  // Walks often come back to a vertex. A window counts its repeats, and trains each vertex once.
  void FindRepeats(std::span<const Vertex> walk) {
    first_seen_.resize(walk.size());
    slots_.assign(walk.size(), kNone);
    for (uint32_t i = 0; i < walk.size(); ++i) {
      first_seen_[i] = i;
      for (uint32_t j = i - std::min(i, 2 * window_); j < i; ++j) {
        if (walk[j] == walk[i]) first_seen_[i] = first_seen_[j];
      }
    }
  }

  void FillWindow(std::span<const Vertex> walk, uint32_t center, uint32_t reach) {
    const uint32_t begin = center - std::min(center, reach);
    const uint32_t end = std::min(Size32(walk), center + reach + 1);
    step_.input_count = 0;
    for (uint32_t i = begin; i < end; ++i) {
      if (i == center) continue;
      uint32_t& slot = slots_[first_seen_[i]];
      if (slot == kNone) {
        slot = step_.input_count++;
        step_.inputs[slot] = inputs_[walk[i]].data();
        step_.repeats[slot] = 0;
      }
      step_.repeats[slot] = std::min(Node2VecOptions::kMaxRepeats, step_.repeats[slot] + 1);
    }
    for (uint32_t i = begin; i < end; ++i) slots_[first_seen_[i]] = kNone;
  }

  Matrix& inputs_;
  Matrix& outputs_;
  const AliasTable& negatives_;
  uint32_t window_;

  SkipGramStep step_;
  std::vector<Vertex> drawn_;
  std::vector<uint32_t> first_seen_;  // For each place in the walk, an earlier one of its vertex.
  std::vector<uint32_t> slots_;       // For each such place, its input in `step_`.
};

// Skip-gram gives all vectors a common part. It is all that is left of a large community's mean,
// and would make every such community look relevant to every need.
void SubtractMean(std::span<const double> visits, Matrix& vectors) {
  const auto count = std::ranges::count_if(visits, [](double v) { return v > 0; });
  Matrix mean(1, vectors.columns());
  for (Vertex vertex = 0; vertex < vectors.rows(); ++vertex) {
    if (visits[vertex] > 0) AddScaled(vectors[vertex], 1 / static_cast<float>(count), mean[0]);
  }
  for (Vertex vertex = 0; vertex < vectors.rows(); ++vertex) {
    if (visits[vertex] > 0) AddScaled(mean[0], -1, vectors[vertex]);
  }
}

}  // namespace

Embedding Node2Vec(const Graph& graph, const Node2VecOptions& options, uint64_t seed,
                   Communicator& communicator, const ProgressCallback& progress) {
  Random random(seed);
  Matrix inputs(graph.size(), options.dimensions);
  for (float& value : inputs.values())
    value = static_cast<float>((random.Fraction() - 0.5) / options.dimensions);

  std::vector<Vertex> starts = Iota(graph.size());
  std::erase_if(starts, [&](Vertex vertex) { return graph[vertex].empty(); });
  if (starts.empty()) return {.vectors = std::move(inputs)};
  random.Shuffle(starts);

  const Walker walker(graph, options.p, options.q);
  std::vector<double> visits = CountVisits(graph, walker, starts, options.walk_length, random);
  // A sink can be missed by those walks, and still be met in training.
  for (const Arc& arc : graph.arcs) visits[arc.target] = std::max(visits[arc.target], 1.0);
  for (double& count : visits) count = std::pow(count, Node2VecOptions::kNegativePower);
  const AliasTable negatives(visits);

  Matrix outputs(graph.size(), options.dimensions);
  const uint64_t walks = starts.size() * options.walks;
  std::atomic<uint64_t> tokens = 0;
  const auto train = [&](uint64_t batch, WalkTrainer& trainer, std::vector<Vertex>& walk) {
    const uint64_t first = batch * kWalksPerBatch;
    Random batch_random(seed, first + 1);
    for (uint64_t i = first; i < std::min(walks, first + kWalksPerBatch); ++i) {
      const double done = static_cast<double>(i) / static_cast<double>(walks);
      walker.Walk(starts[i % starts.size()], options.walk_length, batch_random, walk);
      trainer.Run(walk,
                  static_cast<float>(
                      std::lerp(Node2VecOptions::kFirstRate, Node2VecOptions::kLastRate, done)),
                  batch_random);
      tokens += walk.size();
    }
    progress(static_cast<double>(first) / static_cast<double>(walks));
  };

  std::array shared = {SharedMatrix(inputs, communicator), SharedMatrix(outputs, communicator)};
  const uint64_t batches = (walks + kWalksPerBatch - 1) / kWalksPerBatch;
  const uint64_t round =
      communicator.size() *
      (1 + (batches / communicator.size() / std::max(options.walks, Node2VecOptions::kMinRounds)));
  for (uint64_t begin = 0; begin < batches; begin += round) {
    // Batches are taken in order, so that the rate falls with time on every thread.
    std::atomic<uint64_t> next = begin + communicator.rank();
    tbb::parallel_for(0, tbb::this_task_arena::max_concurrency(), [&](int /*thread*/) {
      WalkTrainer trainer(inputs, outputs, negatives, options.window);
      std::vector<Vertex> walk;
      const auto take = [&] { return next.fetch_add(communicator.size()); };
      for (uint64_t batch = take(); batch < std::min(batches, begin + round); batch = take())
        train(batch, trainer, walk);
    });
    for (SharedMatrix& matrix : shared) matrix.Synchronize();
  }
  SubtractMean(visits, inputs);
  return {.vectors = std::move(inputs), .tokens = SumOverRanks(communicator, tokens)};
}

}  // namespace coterie
