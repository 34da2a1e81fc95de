#include "storage/table_parts.h"

namespace coterie {

void PutStrings(TableWriter& table, const std::string& name, const StringList& strings) {
  table.PutArray(name + ".bytes", strings.bytes);
  table.PutArray(name + ".offsets", strings.offsets);
}

absl::StatusOr<StringList> ReadStrings(const Table& table, const std::string& name) {
  StringList strings;
  RETURN_IF_ERROR(table.ReadArray(name + ".bytes", strings.bytes));
  RETURN_IF_ERROR(table.ReadArray(name + ".offsets", strings.offsets));
  if (!strings.IsWellFormed()) return table.Damaged("its " + name + " overlap");
  return strings;
}

void PutGraph(TableWriter& table, const std::string& name, const Graph& graph) {
  table.PutArray(name + ".arcs", graph.arcs);
  table.PutArray(name + ".offsets", graph.offsets);
}

absl::StatusOr<Graph> ReadGraph(const Table& table, const std::string& name, size_t sources,
                                size_t targets) {
  Graph graph;
  RETURN_IF_ERROR(table.ReadArray(name + ".arcs", graph.arcs));
  RETURN_IF_ERROR(table.ReadArray(name + ".offsets", graph.offsets));
  if (!IsWellFormed(graph, targets) || graph.size() != sources) {
    return table.Damaged("its " + name + " are out of range");
  }
  return graph;
}

}  // namespace coterie
