#pragma once

#include <cstdint>
#include <string>

namespace coterie {

struct HttpOptions {
  std::string listen = "off";
  uint32_t max_connections = 2048;
  // Longer than the minute of most proxies, so that they are the ones to close a connection.
  double idle_seconds = 75;
  // For a request to arrive, from its first byte, and as long for its answer to be taken.
  double transfer_seconds = 30;

  bool is_on() const { return listen != "off"; }
};

}  // namespace coterie
