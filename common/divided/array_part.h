#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <span>
#include <vector>

#include "common/containers/array.h"
#include "common/divided/divided_graph.h"

namespace coterie {

// One rank's part of an array, whose parts lie end to end in the order of the ranks. It may be made
// as it is read, so that it is never held whole.
struct ArrayPart {
  uint64_t bytes = 0;
  // Fills `out` with the bytes from `offset` on.
  std::function<void(uint64_t offset, std::span<std::byte> out)> read;
};

template <typename T>
ArrayPart PartOfArray(Array<T> values) {
  return {values.size_bytes(), [values](uint64_t offset, std::span<std::byte> out) {
            std::memcpy(out.data(), std::as_bytes(values.subspan(0)).data() + offset, out.size());
          }};
}

template <typename T>
std::vector<T> ReadPart(const ArrayPart& part) {
  std::vector<T> values(part.bytes / sizeof(T));
  if (!values.empty()) part.read(0, std::as_writable_bytes(std::span(values)));
  return values;
}

// The arrays of a graph in compressed sparse rows.
class ArcArrays {
 public:
  explicit ArcArrays(const DividedGraph& graph);

  // Where each row begins among all arcs, and the last one ends.
  ArrayPart Offsets() const;

  // The arcs themselves, once `map` has had each row.
  ArrayPart Arcs(const RowMapper& map = {}) const;

 private:
  DividedGraph graph_;
  Array<uint64_t> offsets_;  // Of this rank's rows, and of the next.
};

}  // namespace coterie
