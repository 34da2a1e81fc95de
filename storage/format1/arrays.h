#pragma once

#include <cstring>
#include <string>
#include <vector>

#include "common/base/status.h"
#include "common/containers/string_list.h"
#include "common/graph/graph.h"
#include "storage/database/database.h"

// Format 1's arrays, which are compressed, and so are copied into memory. Each function fails with
// DATA_LOSS if what it reads is missing or malformed.
namespace coterie::format1 {

absl::StatusOr<uint64_t> ArrayBytes(const Table& table, std::string_view name);

// The array must be just as long as `bytes`.
absl::Status ReadExactly(const Table& table, std::string_view name, std::span<std::byte> bytes);

template <typename T>
absl::StatusOr<std::vector<T>> ReadSized(const Table& table, std::string_view name, size_t size) {
  std::vector<T> values(size);
  RETURN_IF_ERROR(ReadExactly(table, name, std::as_writable_bytes(std::span(values))));
  return values;
}

template <typename T>
absl::StatusOr<std::vector<T>> ReadArray(const Table& table, std::string_view name) {
  ASSIGN_OR_RETURN(const uint64_t bytes, ArrayBytes(table, name));
  return ReadSized<T>(table, name, bytes / sizeof(T));
}

absl::StatusOr<StringArray> ReadStrings(const Table& table, const std::string& name);

absl::StatusOr<Graph> ReadGraph(const Table& table, const std::string& name, size_t sources,
                                size_t targets);

}  // namespace coterie::format1
