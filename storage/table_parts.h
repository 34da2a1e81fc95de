#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/containers/string_list.h"
#include "common/graph/graph.h"
#include "storage/tables.h"

// What the typed tables are made of. Within a table, parts are written in alphabetical order,
// because keys must ascend.
namespace coterie {

template <typename TypedTable>
absl::StatusOr<Table> OpenTable(const IndexVersion& version, Kind kind) {
  return version.database->table(TableName<TypedTable>(kind));
}

template <typename T>
absl::StatusOr<std::vector<T>> ReadSized(const Table& table, std::string_view name, size_t size) {
  std::vector<T> values(size);
  RETURN_IF_ERROR(table.ReadExactly(name, std::as_writable_bytes(std::span(values))));
  return values;
}

void PutStrings(TableWriter& table, const std::string& name, const StringList& strings);
absl::StatusOr<StringList> ReadStrings(const Table& table, const std::string& name);

void PutGraph(TableWriter& table, const std::string& name, const Graph& graph);
absl::StatusOr<Graph> ReadGraph(const Table& table, const std::string& name, size_t sources,
                                size_t targets);

}  // namespace coterie
