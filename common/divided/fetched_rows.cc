#include "common/divided/fetched_rows.h"

#include <algorithm>
#include <numeric>
#include <string>
#include <utility>

namespace coterie {

FetchedRows::FetchedRows(const DividedGraph& graph, std::span<const Vertex> vertices,
                         const RowDivision& places, const RowMapper& map)
    : graph_(graph), vertices_(vertices), map_(map), first_place_(places.begin()) {
  constexpr size_t kPlacesOfARound = 1 << 15;  // Keeps messages to a few megabytes.
  Communicator& communicator = graph.communicator();
  if (communicator.size() == 1) return;
  numbers_.resize(places.own_rows());
  const uint64_t most = MaxOverRanks(communicator, places.own_rows());
  for (size_t done = 0; done < most; done += kPlacesOfARound) {
    const auto wanted_by = [&](uint32_t rank) {
      const size_t begin = std::min<size_t>(places.begin(rank) + done, places.end(rank));
      return Prefix(vertices.subspan(begin, places.end(rank) - begin), kPlacesOfARound);
    };
    std::vector<std::string> messages(communicator.size());
    for (uint32_t rank = 0; rank < communicator.size(); ++rank) {
      if (rank != communicator.rank()) messages[rank] = Pack(wanted_by(rank));
    }
    std::vector<uint32_t> next;  // By rank, its next row of `received_`.
    for (const std::string& message : communicator.Exchange(std::move(messages))) {
      next.push_back(received_.size());
      received_.Append(message);
    }
    size_t place = done;
    for (const Vertex vertex : wanted_by(communicator.rank()))
      numbers_[place++] = next[graph.division().OwnerOf(vertex)]++;
  }
}

std::string FetchedRows::Pack(std::span<const Vertex> vertices) const {
  std::vector<Vertex> own;
  std::ranges::copy_if(vertices, std::back_inserter(own),
                       [&](Vertex vertex) { return graph_.division().Owns(vertex); });
  const RowMaker read = [&](uint32_t i, std::vector<Arc>& arcs) {
    ReadOwn(std::span(own).subspan(i), arcs);
  };
  const uint64_t work = own.size() * (1 + (graph_.arc_count() / graph_.size()));
  return std::string(PackRows(0, Size32(own), work, [&] { return read; }).bytes());
}

void FetchedRows::ReadOwn(std::span<const Vertex> from_here, std::vector<Arc>& arcs) const {
  constexpr size_t kArcsAhead = 3;
  constexpr size_t kPlacesAhead = 8;
  const auto is_here = [&](size_t i) {
    return i < from_here.size() && graph_.division().Owns(from_here[i]);
  };
  if (is_here(kPlacesAhead)) graph_.PrefetchPlace(from_here[kPlacesAhead]);
  if (is_here(kArcsAhead)) graph_.PrefetchArcs(from_here[kArcsAhead]);
  graph_[from_here[0]].Unpack(arcs);
  map_(from_here[0], arcs);
}

void FetchedRows::Read(uint32_t place, std::vector<Arc>& arcs) const {
  if (graph_.division().Owns(vertices_[place])) {
    ReadOwn(vertices_.subspan(place), arcs);
  } else {
    received_[numbers_[place - first_place_]].Unpack(arcs);
  }
}

VertexGroups::VertexGroups(std::span<const uint32_t> group_of, uint32_t groups)
    : starts(size_t{groups} + 2) {
  // A group's count is kept two places on. One place on is then where its next vertex goes, which
  // at the end is where the next group begins.
  for (const uint32_t group : group_of) {
    if (group != kNone) ++starts[group + size_t{2}];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  vertices.resize(starts.back());
  for (Vertex vertex = 0; vertex < group_of.size(); ++vertex) {
    if (group_of[vertex] != kNone) vertices[starts[group_of[vertex] + size_t{1}]++] = vertex;
  }
  starts.pop_back();
}

RowDivision VertexGroups::Divide(Communicator& communicator) const {
  return RowDivision::ByCost(communicator, size(), [&](uint32_t group) { return starts[group]; });
}

RowDivision VertexGroups::PlacesOf(const RowDivision& groups) const {
  return groups.Mapped([&](uint32_t group) { return starts[group]; });
}

}  // namespace coterie
