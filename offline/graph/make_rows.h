#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "common/graph/graph.h"
#include "common/mpi/team.h"
#include "offline/progress_callback.h"

namespace coterie {

// Appends one row's arcs.
using RowMaker = std::function<void(uint32_t row, std::vector<Arc>& arcs)>;

// Makes a graph whose rows do not depend on each other, on all threads of all of the team. Each
// thread gets a maker of its own, which may keep scratch memory. Those who are not in the audience
// get an empty graph.
Graph MakeRows(uint32_t rows, const std::function<RowMaker()>& new_maker, Team& team,
               Team::Audience audience, const ProgressCallback& progress);

// Everyone's graph, by rank.
std::vector<Graph> GatherGraphs(Team& team, Graph own, Team::Audience audience);

}  // namespace coterie
