#include "offline/ingest/load/links_reader.h"

#include <utility>
#include <vector>

#include "tbb/parallel_for_each.h"

#include "common/base/status.h"
#include "common/divided/sort_edges.h"
#include "offline/ingest/load/divided_ids.h"
#include "offline/ingest/load/edge_collector.h"

namespace coterie {
namespace {

void Renumber(std::span<const uint32_t> numbers, EdgeCollector::Edges& edges) {
  for (const std::span<Edge> list : {edges.one_way.span(), edges.mutual.span()}) {
    tbb::parallel_for_each(list, [&](Edge& edge) {
      edge = {numbers[edge.source], numbers[edge.target], edge.weight};
    });
  }
}

DividedGraph AddUp(const DividedGraph& a, const DividedGraph& b) {
  if (a.arc_count() == 0) return b;
  if (b.arc_count() == 0) return a;
  const EdgeSource first = EdgesOf(a);
  const EdgeSource second = EdgesOf(b);
  const auto append = [&](size_t piece, std::vector<Edge>& edges) {
    if (piece < first.pieces) return first.append(piece, edges);
    second.append(piece - first.pieces, edges);
  };
  return SortEdges(a.communicator(), a.size(), {first.pieces + second.pieces, append},
                   EdgeDirection::kForward)
      .graph;
}

LinksRead MakeLinks(TableRecord record, EdgeCollector::Edges edges, uint32_t vertices,
                    Communicator& communicator) {
  const uint64_t loops = SumOverRanks(communicator, edges.loops);
  uint64_t kept = 0;
  const auto sort = [&](const ScratchArray<Edge> list, EdgeDirection direction) {
    const uint64_t count = SumOverRanks(communicator, list.size());
    kept += count;
    return count == 0 ? SortedEdges()
                      : SortEdges(communicator, vertices, EdgesOf(list.span()), direction);
  };
  const SortedEdges one_way = sort(std::move(edges.one_way), EdgeDirection::kForward);
  const SortedEdges mutual = sort(std::move(edges.mutual), EdgeDirection::kBothKeepHeavier);
  record.Note(loops, "self-loop", "dropped");
  record.Note(record.input.rows() - loops - kept, "row", "of weight 0 dropped");
  record.Note(kept - one_way.distinct - mutual.distinct, "repeated row",
              "added to the first's weight");
  record.Note(mutual.distinct - (mutual.graph.arc_count() / 2), "link",
              "listed both ways counted once");
  return {std::move(record),
          kept == 0 ? SortEdges(communicator, vertices, {}, EdgeDirection::kForward).graph
                    : AddUp(one_way.graph, mutual.graph),
          one_way.distinct == 0};
}

}  // namespace

absl::StatusOr<LinksRead> ReadLinksTable(InputTable table, const TableFile& file, bool all_mutual,
                                         Communicator& communicator, Dictionary& ids,
                                         VertexNames& names, const ProgressCallback& progress) {
  const uint32_t known = ids.size();
  EdgeCollector collector(ids, ids, all_mutual);
  Turns turns(communicator);
  std::vector<TurnStart> starts;
  const auto take = [&](const Row& row) {
    const bool is_link = row.type == Row::kPlain || row.type == Row::kMutual;
    if (!is_link && !row[1].empty()) names.try_emplace(ToAbsl(row[0]), row[1]);
    if (!turns.is_own()) return;
    if (starts.empty() || starts.back().turn != turns.number()) {
      collector.Flush();
      starts.push_back({turns.number(), ids.size()});
    }
    if (is_link) return collector.Add(row);
    collector.Flush();
    ids.Add(row[0]);
  };
  ASSIGN_OR_RETURN(TableRecord record, ReadTable(table, file, take, turns, progress));
  RETURN_IF_ERROR(CheckSameTable(record, communicator));
  EdgeCollector::Edges& edges = collector.Flush();
  if (turns.is_divided()) Renumber(UniteIds(communicator, known, starts, ids), edges);
  return MakeLinks(std::move(record), std::move(edges), ids.size(), communicator);
}

}  // namespace coterie
