#include "offline/graph/make_rows.h"

#include <algorithm>
#include <atomic>
#include <utility>

#include "tbb/enumerable_thread_specific.h"
#include "tbb/parallel_for.h"

namespace coterie {
namespace {

constexpr uint32_t kRowsPerJob = 64;

Graph Concatenate(std::vector<Graph> pieces) {
  size_t arcs = 0;
  for (const Graph& piece : pieces) arcs += piece.arcs.size();
  Graph whole;
  whole.arcs.reserve(arcs);
  for (Graph& piece : pieces) {
    for (uint32_t row = 0; row < piece.size(); ++row) whole.AddVertex(piece[row]);
    piece = {};
  }
  return whole;
}

}  // namespace

std::vector<Graph> GatherGraphs(Team& team, Graph own, Team::Audience audience) {
  auto offsets = GatherValues(team, std::move(own.offsets), audience);
  auto arcs = GatherValues(team, std::move(own.arcs), audience);
  std::vector<Graph> graphs;
  for (size_t rank = 0; rank < arcs.size(); ++rank)
    graphs.push_back({std::move(offsets[rank]), std::move(arcs[rank])});
  return graphs;
}

Graph MakeRows(uint32_t rows, const std::function<RowMaker()>& new_maker, Team& team,
               Team::Audience audience, const ProgressCallback& progress) {
  const uint32_t jobs = (rows + kRowsPerJob - 1) / kRowsPerJob;
  std::vector<Graph> pieces(jobs);
  tbb::enumerable_thread_specific<RowMaker> makers(new_maker);
  std::atomic<uint32_t> done = 0;
  tbb::parallel_for(0U, jobs, [&](uint32_t job) {
    if (!team.Takes(job)) return;
    RowMaker& make = makers.local();
    for (uint32_t row = job * kRowsPerJob; row < std::min(rows, (job + 1) * kRowsPerJob); ++row) {
      make(row, pieces[job].arcs);
      pieces[job].EndVertex();
    }
    pieces[job].arcs.shrink_to_fit();
    progress(static_cast<double>(done += team.size()) / jobs);
  });
  Graph own = Concatenate(std::move(pieces));
  if (team.size() == 1) return own;

  const std::vector<Graph> shares = GatherGraphs(team, std::move(own), audience);
  Graph whole;
  std::vector<uint32_t> taken(shares.size());
  for (uint32_t row = 0; row < rows && !shares.empty(); ++row) {
    const uint32_t owner = team.OwnerOf(row / kRowsPerJob);
    whole.AddVertex(shares[owner][taken[owner]++]);
  }
  return whole;
}

}  // namespace coterie
