#include "offline/graph/make_rows.h"

#include <algorithm>
#include <atomic>
#include <utility>

#include "tbb/enumerable_thread_specific.h"
#include "tbb/parallel_for.h"

#include "common/mpi/collectives.h"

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

std::vector<Graph> GatherGraphs(Communicator& communicator, Graph own,
                                Communicator::Recipients recipients) {
  auto offsets = GatherValues(communicator, std::move(own.offsets), recipients);
  auto arcs = GatherValues(communicator, std::move(own.arcs), recipients);
  std::vector<Graph> graphs;
  for (size_t rank = 0; rank < arcs.size(); ++rank)
    graphs.push_back({std::move(offsets[rank]), std::move(arcs[rank])});
  return graphs;
}

Graph MakeRows(uint32_t rows, const std::function<RowMaker()>& new_maker,
               Communicator& communicator, Communicator::Recipients recipients,
               const ProgressCallback& progress) {
  const uint32_t jobs = (rows + kRowsPerJob - 1) / kRowsPerJob;
  std::vector<Graph> pieces(jobs);
  tbb::enumerable_thread_specific<RowMaker> makers(new_maker);
  std::atomic<uint32_t> done = 0;
  tbb::parallel_for(0U, jobs, [&](uint32_t job) {
    if (!communicator.Takes(job)) return;
    RowMaker& make = makers.local();
    for (uint32_t row = job * kRowsPerJob; row < std::min(rows, (job + 1) * kRowsPerJob); ++row) {
      make(row, pieces[job].arcs);
      pieces[job].EndVertex();
    }
    pieces[job].arcs.shrink_to_fit();
    progress(static_cast<double>(done += communicator.size()) / jobs);
  });
  Graph own = Concatenate(std::move(pieces));
  if (communicator.size() == 1) return own;

  const std::vector<Graph> shares = GatherGraphs(communicator, std::move(own), recipients);
  Graph whole;
  std::vector<uint32_t> taken(shares.size());
  for (uint32_t row = 0; row < rows && !shares.empty(); ++row) {
    const uint32_t owner = communicator.OwnerOf(row / kRowsPerJob);
    whole.AddVertex(shares[owner][taken[owner]++]);
  }
  return whole;
}

}  // namespace coterie
