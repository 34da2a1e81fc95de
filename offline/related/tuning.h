#pragma once

#include <string>
#include <vector>

#include "common/index/reactions.h"
#include "common/index/related_items.h"
#include "offline/progress_callback.h"

namespace coterie {

struct Tuned {
  struct Trial {
    RankingSettings settings;
    double ndcg = 0;
  };

  RankingSettings settings;
  std::string method;  // Which rows were held out, or why none were, in words.
  std::vector<Trial> trials;
  // For `settings.low_rank`, unless so many rows were held out that they must be made again.
  QuantizedVectors factors;
};

// Chooses how to rank items, by how well each way finds rows of `known` that are held out: those
// after one date, or else each of some users' latest, or where times do not tell that, a fifth of
// their rows. It leaves the plain way only for a gain that chance does not explain. The result does
// not depend on the number of threads.
Tuned TuneRanking(const Graph& known, uint32_t items, const Reactions& reactions, uint64_t seed,
                  const ProgressCallback& progress = IgnoreProgress);

}  // namespace coterie
