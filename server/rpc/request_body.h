#pragma once

#include <atomic>
#include <cstddef>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "google/protobuf/message.h"
namespace grpc {
class ByteBuffer;
}  // namespace grpc

namespace coterie {

// Room for the largest request within the limits: two lists of 10,000 ids of 1 KiB.
inline constexpr size_t kMaxRequestBytes = size_t{24} << 20;

// A request's bytes, inflated if the caller compressed them. gRPC would inflate them with no bound,
// and so is told not to. Fails with RESOURCE_EXHAUSTED past `max_bytes`. It empties `received`.
absl::StatusOr<std::string> TakeBody(grpc::ByteBuffer& received, size_t max_bytes);

// The memory that parsed requests may take together. Thread-safe.
class RequestMemory {
 public:
  explicit RequestMemory(size_t limit) : limit_(limit) {}

  // Parses `body` if there is room for the result, and returns the bytes to Release once that is
  // gone. An empty entry is two bytes in a body and some fifty in memory, so it counts the fields
  // first.
  absl::StatusOr<size_t> Parse(std::string_view body, google::protobuf::Message& request);

  void Release(size_t bytes) { used_ -= bytes; }

 private:
  const size_t limit_;
  std::atomic<size_t> used_ = 0;
};

}  // namespace coterie
