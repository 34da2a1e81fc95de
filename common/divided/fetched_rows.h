#pragma once

#include <span>
#include <vector>

#include "common/divided/divided_graph.h"

namespace coterie {

// Rows of a divided graph in another order, and on other ranks. It is how rows move: to the rank of
// their cluster, of their module, or of their place in the tree.
//
// Only those that come from another rank are copied, to a scratch file. Thread-safe.
class FetchedRows {
 public:
  // Each rank gets the rows of its range of `places` in the list `vertices`. `map` runs where the
  // row is, so what it drops is never sent. All arguments must outlive this.
  FetchedRows(const DividedGraph& graph, std::span<const Vertex> vertices,
              const RowDivision& places, const RowMapper& map);

  // Replaces `arcs` with the mapped row at one of this rank's places. It is fastest in order.
  void Read(uint32_t place, std::vector<Arc>& arcs) const;

 private:
  void ReadOwn(std::span<const Vertex> from_here, std::vector<Arc>& arcs) const;
  std::string Pack(std::span<const Vertex> vertices) const;

  const DividedGraph& graph_;
  std::span<const Vertex> vertices_;
  const RowMapper& map_;
  uint32_t first_place_;
  PackedRows received_;
  std::vector<uint32_t> numbers_;  // By place, its row of `received_`.
};

// A list of vertices, in groups.
struct VertexGroups {
  // `group_of` has each vertex's group, or kNone to leave it out.
  VertexGroups(std::span<const uint32_t> group_of, uint32_t groups);

  uint32_t size() const { return Size32(starts) - 1; }
  std::span<const Vertex> operator[](uint32_t group) const {
    return std::span(vertices).subspan(starts[group], starts[group + 1] - starts[group]);
  }

  // The groups in shares of about as many vertices, and the places of those in `vertices`.
  RowDivision Divide(Communicator& communicator) const;
  RowDivision PlacesOf(const RowDivision& groups) const;

  std::vector<uint32_t> starts;  // Where each group begins, and the last ends.
  std::vector<Vertex> vertices;  // Ascending within a group.
};

}  // namespace coterie
