#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "tbb/blocked_range.h"
#include "tbb/parallel_for.h"

#include "common/divided/packed_rows.h"
#include "common/divided/row_division.h"
#include "common/graph/graph.h"
#include "common/mpi/collectives.h"

namespace coterie {

// A graph of which each rank has a range of rows, packed. One process is the case of one rank.
// Immutable, and cheap to copy.
//
// A function that takes a DividedGraph must be called by all of its ranks. Unless it says
// otherwise, the other arguments must be the same on each, each gets the whole result, and that
// does not depend on the number of ranks or threads.
class DividedGraph {
 public:
  // `own` are this rank's rows of `division`.
  DividedGraph(RowDivision division, PackedRows own);

  // A copy of `graph` for one process.
  DividedGraph(  // NOLINT(google-explicit-constructor): it is the same graph.
      const Graph& graph = {});

  // Keeps this rank's share of the rows, which every rank can read. Shares begin at multiples of
  // `step`.
  static DividedGraph ShareOf(std::span<const uint64_t> offsets, std::span<const Arc> arcs,
                              Communicator& communicator, uint32_t step = 1);

  const RowDivision& division() const { return division_; }
  Communicator& communicator() const { return division_.communicator(); }

  // Of all ranks.
  uint32_t size() const { return division_.rows(); }
  uint64_t arc_count() const { return arc_count_; }

  // The rest is about this rank's rows.
  uint64_t own_arc_count() const { return own_->arc_count(); }
  [[gnu::always_inline]] PackedRow operator[](Vertex vertex) const {
    return (*own_)[vertex - division_.begin()];
  }
  [[gnu::always_inline]] void PrefetchPlace(Vertex vertex) const {
    own_->PrefetchPlace(vertex - division_.begin());
  }
  [[gnu::always_inline]] void PrefetchArcs(Vertex vertex) const {
    own_->PrefetchArcs(vertex - division_.begin());
  }

  // The same graph with all rows on every rank, each as one process.
  DividedGraph Undivided() const;
  // The same as a plain graph, for the algorithms that need one.
  Graph Unpacked() const;

  // With empty rows added, up to `vertices`.
  DividedGraph Widened(uint32_t vertices) const;

 private:
  RowDivision division_;
  std::shared_ptr<const PackedRows> own_;
  uint64_t arc_count_;
};

// In the cost by which rows are divided, a row counts as this many arcs beside its own.
inline constexpr uint64_t kCostOfARow = 8;

// Calls `visit(begin, end)` for runs that cover this rank's rows, on all threads unless the graph
// is small.
template <typename Visit>
void ForEachRun(const DividedGraph& graph, Visit visit) {
  constexpr uint64_t kParallelArcs = 100'000;  // Fewer are done before other threads would start.
  constexpr uint32_t kGrain = 256;
  const RowDivision& rows = graph.division();
  if (graph.own_arc_count() < kParallelArcs) return visit(rows.begin(), rows.end());
  tbb::parallel_for(tbb::blocked_range(rows.begin(), rows.end(), kGrain),
                    [&](const auto& run) { visit(run.begin(), run.end()); });
}

// `value(vertex)` for each vertex, from the rank that has its row.
template <typename Value>
auto ByVertex(const DividedGraph& graph, Value value,
              Communicator::Recipients recipients = Communicator::kAll) {
  const RowDivision& rows = graph.division();
  std::vector<decltype(value(Vertex()))> own(rows.own_rows());
  ForEachRun(graph, [&](Vertex begin, Vertex end) {
    for (Vertex vertex = begin; vertex < end; ++vertex) own[vertex - rows.begin()] = value(vertex);
  });
  return JoinValues(graph.communicator(), std::move(own), recipients);
}

// The total weight of each vertex's arcs.
std::vector<double> Degrees(const DividedGraph& graph,
                            Communicator::Recipients recipients = Communicator::kAll);
double TotalWeight(const DividedGraph& graph);

// Rewrites the row of `vertex` in place. It may run on any thread.
using RowMapper = std::function<void(Vertex vertex, std::vector<Arc>& arcs)>;

// The same vertices, with each row rewritten.
DividedGraph MapRows(const DividedGraph& graph, const RowMapper& map);

}  // namespace coterie
