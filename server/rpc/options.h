#pragma once

#include <chrono>
#include <cstdint>
#include <string>

namespace coterie {

// Once the server is stopping, a request has this long to arrive. One that takes longer has
// stalled.
inline constexpr std::chrono::seconds kGraceOfAnUpload(2);

struct SecurityOptions {
  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;
  std::string token_file;
  std::string write_token_file;
  bool allow_insecure = false;

  bool knows_callers() const { return !token_file.empty() || !tls_client_ca.empty(); }
};

// Where a count is 0, it follows from the number of cores.
struct RpcOptions {
  std::string listen = "127.0.0.1:50051";
  std::string health_listen;  // If not empty, a plain port with only the health service.
  SecurityOptions security;
  uint32_t threads = 0;
  uint32_t max_waiting = 0;
  uint32_t genetic_threads = 0;
  uint32_t genetic_max_waiting = 0;
  uint32_t threads_per_query = 1;
  double max_query_seconds = 60;
  // For requests as they arrive, and as much again once they are parsed.
  uint64_t request_memory = uint64_t{256} << 20;
  // For responses that their callers have yet to read.
  uint64_t response_memory = uint64_t{256} << 20;
  // For a caller over gRPC to read a response.
  double transfer_seconds = 30;
  double slow_query_ms = 250;
  uint32_t max_connection_seconds = 0;  // 0: no limit.
};

}  // namespace coterie
