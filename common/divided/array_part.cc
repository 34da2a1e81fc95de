#include "common/divided/array_part.h"

#include <numeric>
#include <utility>

namespace coterie {

ArcArrays::ArcArrays(const DividedGraph& graph) : graph_(graph) {
  const RowDivision& rows = graph.division();
  const std::vector<uint64_t> counts =
      JoinValues(graph.communicator(), std::vector{graph.own_arc_count()});
  ScratchArray<uint64_t> offsets(rows.own_rows() + size_t{1});
  offsets[0] =
      std::accumulate(counts.data(), counts.data() + graph.communicator().rank(), uint64_t{0});
  for (uint32_t row = 0; row < rows.own_rows(); ++row)
    offsets[row + 1] = offsets[row] + graph[rows.begin() + row].size();
  offsets_ = std::move(offsets).Freeze();
}

ArrayPart ArcArrays::Offsets() const {
  ArrayPart part = PartOfArray(offsets_);
  if (graph_.communicator().rank() + 1 < graph_.communicator().size())
    part.bytes -= sizeof(uint64_t);
  return part;
}

ArrayPart ArcArrays::Arcs(const RowMapper& map) const {
  const auto read = [*this, map](uint64_t offset, std::span<std::byte> out) {
    constexpr uint32_t kGrain = 512;
    const auto start = [&](uint32_t row) { return (offsets_[row] - offsets_[0]) * sizeof(Arc); };
    const uint32_t rows = graph_.division().own_rows();
    const uint64_t limit = offset + out.size();
    const uint32_t first =
        PartitionPoint(0, rows, [&](uint32_t row) { return start(row + 1) <= offset; });
    const uint32_t last =
        PartitionPoint(first, rows, [&](uint32_t row) { return start(row) < limit; });
    tbb::parallel_for(
        tbb::blocked_range(first, last, kGrain),
        [&](const auto& run) {
          // The first and the last row may reach beyond `out`.
          const uint64_t begin = start(run.begin());
          std::vector<Arc> arcs;
          arcs.reserve(offsets_[run.end()] - offsets_[run.begin()]);
          std::vector<Arc> own;
          for (uint32_t row = run.begin(); row < run.end(); ++row) {
            graph_[graph_.division().begin() + row].Unpack(own);
            if (map) map(graph_.division().begin() + row, own);
            arcs.insert(arcs.end(), own.begin(), own.end());
          }
          const uint64_t from = std::max(begin, offset);
          std::copy_n(std::as_bytes(std::span(arcs)).data() + (from - begin),
                      std::min(start(run.end()), limit) - from, out.data() + (from - offset));
        },
        tbb::simple_partitioner());
  };
  return {graph_.own_arc_count() * sizeof(Arc), read};
}

}  // namespace coterie
