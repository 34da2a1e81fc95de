#include "server/query/personalized/genetic.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <optional>
#include <utility>

#include "tbb/parallel_for.h"
#include "tbb/task_arena.h"

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/base/status.h"
#include "common/mpi/collectives.h"
#include "server/query/personalized/chromosome.h"
#include "server/query/personalized/fitness.h"
#include "server/query/personalized/guided_fitness.h"

namespace coterie {
namespace {

using Population = std::vector<Chromosome>;
using Fitness = std::function<double(const Chromosome&)>;  // Each thread has a copy.

// Scores populations, with one share of the chromosomes for each thread of each rank.
class PopulationEvaluator {
 public:
  PopulationEvaluator(const Fitness& fitness, int threads, Communicator& communicator,
                      const StopCheck& stop)
      : workers_(threads, fitness), communicator_(communicator), stop_(stop) {
    if (threads > 1) arena_.emplace(threads);
  }

  absl::StatusOr<std::vector<double>> Score(const Population& population) {
    const auto bound = [&](size_t rank) {
      return population.data() + (rank * population.size() / communicator_.size());
    };
    ASSIGN_OR_RETURN(std::vector<double> own,
                     ScoreShare({bound(communicator_.rank()), bound(communicator_.rank() + 1)}));
    return JoinValues(communicator_, std::move(own));
  }

 private:
  absl::StatusOr<std::vector<double>> ScoreShare(std::span<const Chromosome> population) {
    std::vector<double> scores(population.size());
    std::vector<absl::Status> statuses(workers_.size());
    const auto score_share = [&](size_t worker) {
      const size_t begin = worker * population.size() / workers_.size();
      const size_t end = (worker + 1) * population.size() / workers_.size();
      for (size_t i = begin; i < end && statuses[worker].ok(); ++i) {
        scores[i] = workers_[worker](population[i]);
        if (i % 16 == 0) statuses[worker] = stop_();
      }
    };
    if (arena_) {
      arena_->execute([&] { tbb::parallel_for(size_t{0}, workers_.size(), score_share); });
    } else {
      score_share(0);
    }
    for (const absl::Status& status : statuses) RETURN_IF_ERROR(status);
    return scores;
  }

  std::vector<Fitness> workers_;
  Communicator& communicator_;
  const StopCheck& stop_;
  std::optional<tbb::task_arena> arena_;
};

size_t Fittest(std::span<const double> scores) {
  return std::ranges::max_element(scores) - scores.begin();
}

// Draws as many as there are, each in proportion to the exponential of its score.
Population Select(const Population& population, std::span<const double> scores, Random& random) {
  std::vector<double> wheel(scores.size());
  std::transform_inclusive_scan(scores.begin(), scores.end(), wheel.begin(), std::plus(),
                                [](double score) { return std::exp(score); });
  Population selected(population.size());
  for (Chromosome& chromosome : selected) {
    const double spin = random.Fraction() * wheel.back();
    chromosome = population[std::upper_bound(wheel.begin(), wheel.end() - 1, spin) - wheel.begin()];
  }
  return selected;
}

Population Breed(const Population& parents, std::span<const double> scores,
                 const GeneticOperators& operators, const GeneticOptions& options, Random& random) {
  Population children = Select(parents, scores, random);
  for (size_t i = 0; i + 1 < children.size(); i += 2) {
    if (random.Chance(options.crossover_rate))
      operators.Cross(children[i], children[i + 1], random);
  }
  for (Chromosome& child : children) {
    if (random.Chance(options.mutation_rate)) operators.Mutate(child, random);
  }
  children[0] = parents[Fittest(scores)];
  return children;
}

absl::StatusOr<GeneticCut> Evolve(const Fitness& fitness, GeneticOperators& operators,
                                  uint32_t genes, const GeneticOptions& options,
                                  const StopCheck& stop) {
  PopulationEvaluator evaluator(fitness, options.threads, *options.communicator, stop);
  Random random(options.seed);

  Population population(options.population);
  for (Chromosome& chromosome : population) chromosome = operators.MakeRandom(genes, random);
  ASSIGN_OR_RETURN(std::vector<double> scores, evaluator.Score(population));
  for (uint32_t generation = 0; generation < options.generations; ++generation) {
    population = Breed(population, scores, operators, options, random);
    ASSIGN_OR_RETURN(scores, evaluator.Score(population));
  }

  GeneticCut best{.cuts = std::move(population[Fittest(scores)]),
                  .fitness = std::ranges::max(scores)};
  std::ranges::sort(best.cuts);
  return best;
}

}  // namespace

absl::StatusOr<GeneticCut> GeneticPrune(const TreeIndex& index, const Scope& scope,
                                        std::span<const float> need,
                                        std::span<const Position> nearest,
                                        const GeneticOptions& options, const StopCheck& stop) {
  // Tiny components hang near the root, where they would be most of the genes.
  GeneticOperators operators(scope, options.max_depth, options.communities - 1, [&](Node fork) {
    const auto is_under = [&](Position position) {
      return index.tree.range(fork).Contains(position);
    };
    return index.is_fragments[fork] == 0 || std::ranges::any_of(nearest, is_under);
  });
  return Evolve(FitnessEvaluator(index, need, nearest, options.relevance_weight), operators,
                std::min(options.communities - 1, operators.capacity()), options, stop);
}

absl::StatusOr<GeneticCut> GuidedGeneticPrune(const TreeIndex& index, const Scope& scope,
                                              const Need& need, std::span<const Position> nearest,
                                              const GeneticOptions& options,
                                              const StopCheck& stop) {
  std::vector<Position> ranked(nearest.begin(), nearest.end());
  for (const Share& share : EvenSample(need, GeneticOptions::kMaxRanked))
    ranked.push_back(share.position);
  SortUnique(ranked);
  const size_t least = std::max<size_t>(std::min<size_t>(2, ranked.size()),
                                        ranked.size() / GeneticOptions::kRankedPerLeastFork);
  GuidedFitness fitness(index, std::move(ranked));
  GeneticOperators operators(scope, kNone, 0,
                             [&](Node fork) { return fitness.PlacesUnder(fork).size() >= least; });
  const uint32_t genes = std::min(
      {options.communities - 1, GeneticOptions::kMaxGenes, (operators.capacity() + 1) / 2});
  ASSIGN_OR_RETURN(GeneticCut best, Evolve(
                                        [=](const Chromosome& one) mutable {
                                          return GeneticOptions::kSelectionPressure * fitness(one);
                                        },
                                        operators, genes, options, stop));
  best.fitness /= GeneticOptions::kSelectionPressure;
  return best;
}

}  // namespace coterie
