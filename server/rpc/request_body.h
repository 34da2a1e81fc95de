#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "google/protobuf/message.h"

#include "server/rpc/memory_pool.h"

namespace grpc {
class ByteBuffer;
}  // namespace grpc

namespace coterie {

// Room for the largest request within the limits: two lists of 10,000 ids of 1 KiB.
inline constexpr size_t kMaxRequestBytes = size_t{24} << 20;

// 10,000 changes have 60,000 fields, beside their classes, and other requests fewer.
inline constexpr size_t kMaxRequestFields = 400'000;

// The failures for a request that passes those.
absl::Status TooLarge(size_t max_bytes);
absl::Status TooManyFields();

// Nothing if `body` is in neither gzip nor zlib, to its end. It stops soon after `max_bytes`.
std::optional<std::string> Inflate(std::string_view body, size_t max_bytes);

// A request's bytes, inflated if the caller compressed them. gRPC would inflate them with no bound,
// and so is told not to. Fails with RESOURCE_EXHAUSTED past `max_bytes`. It empties `received`.
absl::StatusOr<std::string> TakeBody(grpc::ByteBuffer& received, size_t max_bytes);

// Parses `body` if `memory` has room for the result. An empty entry is two bytes in a body and some
// fifty in memory, so it counts the fields first.
absl::Status ParseRequest(std::string_view body, google::protobuf::Message& request,
                          MemoryPool& memory, MemoryPool::Lease& lease);

}  // namespace coterie
