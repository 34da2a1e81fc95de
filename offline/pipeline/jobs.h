#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "fmt/format.h"

#include "offline/pipeline/progress.h"
#include "offline/stages/stage.h"

namespace coterie {

// A stage, on one graph or on none.
struct Job {
  const Stage* stage = nullptr;
  Kind kind{};

  std::string graph() const { return std::string(stage->per_graph ? KindName(kind) : ""); }
  std::string title() const {
    return stage->per_graph ? fmt::format("{} ({})", stage->name, graph())
                            : std::string(stage->name);
  }
};

// The jobs to run. The others are listed in `manifest`, with the flag that would enable them.
std::vector<Job> Plan(const BuildOptions& options, const Dataset& dataset, v1::Manifest& manifest);

// Runs this rank's part of the plan. `dataset` is that of `state`, and is freed as it goes.
absl::Status RunJobs(BuildState& state, Dataset& dataset, Progress& progress);

// Records what the ranks have exchanged since `sent_before`, and the most scratch space that one
// has taken since the last call.
void RecordResources(Communicator& communicator, uint64_t sent_before, v1::Manifest::Stage& record);

}  // namespace coterie
