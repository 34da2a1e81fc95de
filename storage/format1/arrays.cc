#include "storage/format1/arrays.h"

#include "storage/database/encoding.h"

namespace coterie::format1 {

absl::StatusOr<uint64_t> ArrayBytes(const Table& table, std::string_view name) {
  ASSIGN_OR_RETURN(const std::optional<std::string> value, table.Get(name));
  std::string_view header = value ? *value : std::string_view();
  uint64_t bytes = 0;
  if (!Take(header, bytes)) return table.Damaged(fmt::format("it has no array {}", name));
  return bytes;
}

absl::Status ReadExactly(const Table& table, std::string_view name, std::span<std::byte> bytes) {
  constexpr size_t kBytesInAChunk = size_t{1} << 20;
  ASSIGN_OR_RETURN(const uint64_t size, ArrayBytes(table, name));
  if (size != bytes.size())
    return table.Damaged(fmt::format("the array {} has the wrong size", name));
  for (size_t chunk = 0; !bytes.empty(); ++chunk) {
    ASSIGN_OR_RETURN(const std::optional<std::string> value,
                     table.Get(ChunkKey(name, chunk), /*fill_cache=*/false));
    if (!value || value->size() != std::min(kBytesInAChunk, bytes.size()))
      return table.Damaged(fmt::format("the array {} is cut short", name));
    std::memcpy(bytes.data(), value->data(), value->size());
    bytes = bytes.subspan(value->size());
  }
  return absl::OkStatus();
}

absl::StatusOr<StringArray> ReadStrings(const Table& table, const std::string& name) {
  StringList strings;
  ASSIGN_OR_RETURN(strings.bytes, ReadArray<char>(table, name + ".bytes"));
  ASSIGN_OR_RETURN(strings.offsets, ReadArray<uint64_t>(table, name + ".offsets"));
  if (!strings.IsWellFormed()) return table.Damaged("its " + name + " overlap");
  return Freeze(std::move(strings));
}

absl::StatusOr<Graph> ReadGraph(const Table& table, const std::string& name, size_t sources,
                                size_t targets) {
  Graph graph;
  ASSIGN_OR_RETURN(graph.arcs, ReadArray<Arc>(table, name + ".arcs"));
  ASSIGN_OR_RETURN(graph.offsets, ReadArray<uint64_t>(table, name + ".offsets"));
  if (!IsWellFormed(graph, targets) || graph.size() != sources)
    return table.Damaged("its " + name + " are out of range");
  return graph;
}

}  // namespace coterie::format1
