#pragma once

#include <cstdint>
#include <string_view>

#include "common/catalog.h"
#include "common/ids.h"
#include "common/status.h"
#include "coterie/v1/entity.pb.h"
#include "server/snapshot/snapshot.h"

// Reads and writes the fields that many requests and responses have.
namespace coterie {

// Sets `target` from a field that is given, if it lies in [low, high]. Otherwise `target` keeps its
// default. NaN is in no range.
template <typename Target, typename Value>
absl::Status ReadOptional(std::string_view field, bool is_given, Value value,
                          std::type_identity_t<Value> low, std::type_identity_t<Value> high,
                          Target& target) {
  if (!is_given) return absl::OkStatus();
  if (!(value >= low && value <= high)) {  // NOLINT(readability-simplify-boolean-expr)
    return InvalidArgument("{} is {}; it must be from {} to {}", field, value, low, high);
  }
  target = static_cast<Target>(value);
  return absl::OkStatus();
}

// The same, for a field in which 0 means that it is not given.
inline absl::Status ReadCount(std::string_view field, int32_t value, int32_t low, int32_t high,
                              uint32_t& target) {
  return ReadOptional(field, value != 0, value, low, high, target);
}

// Fails if a list or a text has more than `limit` of `unit`.
absl::Status CheckLength(std::string_view field, size_t length, size_t limit,
                         std::string_view unit);

absl::StatusOr<uint32_t> ReadPageSize(int32_t page_size);

absl::StatusOr<Kind> ReadGraph(const Snapshot& snapshot, v1::Graph graph);
v1::Graph ToProtoGraph(Kind kind);

// Nothing if it is unspecified.
absl::StatusOr<std::optional<Kind>> ReadKind(v1::EntityKind kind);

// Fails with NOT_FOUND, naming `field`.
absl::StatusOr<uint32_t> FindEntity(const Snapshot& snapshot, Kind kind, std::string_view field,
                                    std::string_view id);

void WriteEntity(const Snapshot& snapshot, Kind kind, uint32_t number, v1::Entity& entity);

}  // namespace coterie
