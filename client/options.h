#pragma once

#include <chrono>
#include <string>

namespace coterie {

struct ClientOptions {
  // HOST:PORT, several of those separated by commas, or any gRPC target. Calls go in turn to all
  // addresses that are healthy, and a DNS name stands for all of its addresses.
  std::string server = "127.0.0.1:50051";
  // For each call, with its retries.
  std::chrono::milliseconds timeout = std::chrono::seconds(10);

  // A bearer token, for a server that has --token-file.
  std::string token;
  // Whether to use TLS, trusting the system's authorities. Any field below turns it on too.
  bool tls = false;
  // PEM files: the authorities to trust instead, and for mutual TLS, this caller's identity.
  std::string ca_file;
  std::string cert_file;
  std::string key_file;
  // The name that the servers' certificates must have. Default: the first host in `server`.
  std::string tls_server_name;

  bool uses_tls() const {
    return tls || !ca_file.empty() || !cert_file.empty() || !key_file.empty() ||
           !tls_server_name.empty();
  }
};

}  // namespace coterie
