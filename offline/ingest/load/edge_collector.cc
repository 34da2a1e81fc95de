#include "offline/ingest/load/edge_collector.h"

#include <algorithm>
#include <utility>

#include "common/divided/sort_edges.h"
#include "common/mpi/collectives.h"

namespace coterie {
namespace {

constexpr size_t kBatchBytes = 1 << 17;
constexpr size_t kRowsAhead = 16;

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

}  // namespace

void EdgeCollector::Add(const Row& row) {
  if (filling_.used == 0) filling_.ids.resize(kBatchBytes + (2 * kMaxIdBytes));
  const auto keep = [&](std::string_view id) {
    char* const place =
        filling_.ids.data() + std::exchange(filling_.used, filling_.used + id.size());
    return std::string_view(place, std::ranges::copy(id, place).out);
  };
  // Rows tend to come in runs of one source, which then needs no lookup.
  const bool is_new_source = row[0] != last_source_;
  if (is_new_source) last_source_ = keep(row[0]);
  filling_.entries.push_back({row.weight, static_cast<uint16_t>(is_new_source ? row[0].size() : 0),
                              static_cast<uint16_t>(keep(row[1]).size()),
                              all_mutual_ || row.type == Row::kMutual});
  if (filling_.used < kBatchBytes) return;
  numberer_.wait();
  std::swap(filling_, numbering_);
  last_source_ = {};
  numberer_.run([this] { NumberAll(numbering_); });
}

EdgeCollector::Edges& EdgeCollector::Flush() {
  numberer_.wait();
  NumberAll(filling_);
  last_source_ = {};
  return edges_;
}

EdgeCollector::Links EdgeCollector::FinishLinks(TableRecord& record) {
  Flush();
  const uint32_t vertices = sources_.size();
  uint64_t kept = 0;
  const auto sort = [&](const ScratchArray<Edge> list, EdgeDirection direction) {
    const uint64_t count = SumOverRanks(communicator_, list.size());
    kept += count;
    return count == 0 ? SortedEdges()
                      : SortEdges(communicator_, vertices, EdgesOf(list.span()), direction);
  };
  const SortedEdges one_way = sort(std::move(edges_.one_way), EdgeDirection::kForward);
  const SortedEdges mutual = sort(std::move(edges_.mutual), EdgeDirection::kBothKeepHeavier);
  record.Note(edges_.loops, "self-loop", "dropped");
  record.Note(record.input.rows() - edges_.loops - kept, "row", "of weight 0 dropped");
  record.Note(kept - one_way.distinct - mutual.distinct, "repeated row",
              "added to the first's weight");
  record.Note(mutual.distinct - (mutual.graph.arc_count() / 2), "link",
              "listed both ways counted once");
  return {kept == 0 ? SortEdges(communicator_, vertices, {}, EdgeDirection::kForward).graph
                    : AddUp(one_way.graph, mutual.graph),
          one_way.distinct == 0};
}

void EdgeCollector::NumberAll(Batch& batch) {
  const auto take = [](const char*& ids, size_t size) {
    return std::string_view(std::exchange(ids, ids + size), size);
  };
  const char* ids = batch.ids.data();
  const char* ids_ahead = ids;
  size_t ahead = 0;
  const bool is_own = communicator_.Takes(batches_++);
  Edge edge;
  for (size_t row = 0; row < batch.entries.size(); ++row) {
    for (; ahead < std::min(row + kRowsAhead, batch.entries.size()); ++ahead) {
      const Entry& later = batch.entries[ahead];
      if (later.source_size > 0) sources_.Prefetch(take(ids_ahead, later.source_size));
      targets_.Prefetch(take(ids_ahead, later.target_size));
    }
    const Entry& entry = batch.entries[row];
    if (entry.source_size > 0) edge.source = sources_.Add(take(ids, entry.source_size));
    edge.target = targets_.Add(take(ids, entry.target_size));
    edge.weight = entry.weight;
    if (&sources_ == &targets_ && edge.source == edge.target) {
      ++edges_.loops;
    } else if (is_own && edge.weight > 0) {
      *(entry.is_mutual ? edges_.mutual : edges_.one_way).Extend(1) = edge;
    }
  }
  batch.entries.clear();
  batch.used = 0;
}

}  // namespace coterie
