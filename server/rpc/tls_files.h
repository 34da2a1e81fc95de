#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "openssl/types.h"

#include "server/rpc/options.h"
namespace grpc {
class ServerCredentials;
}  // namespace grpc

namespace coterie {

// The certificate, its key and the callers' authorities. gRPC's own watcher of files takes whatever
// it finds, and aborts on an empty one, so gRPC is given only contents that have been checked here.
// Thread-safe.
class TlsFiles {
 public:
  struct Contents {
    std::string chain;
    std::string key;
    std::string authorities;  // Empty without mutual TLS.

    bool operator==(const Contents&) const = default;
  };

  struct Expiry {
    absl::Time chain;                       // Of its certificate that ends first.
    std::optional<absl::Time> authorities;  // Of the one that ends last.
  };

  explicit TlsFiles(SecurityOptions options) : options_(std::move(options)) {}

  // Reads the files, if there are any. On a failure the last good ones stay in force. A certificate
  // that is not valid now is taken only at the start, or in place of another such.
  absl::Status Reload();

  // Nothing without TLS.
  std::optional<Expiry> expiry() const;

  // For a handshake with the files last loaded. Null without TLS.
  std::shared_ptr<SSL_CTX> context() const;

  // The same for gRPC, and plain without TLS. Each handshake uses the files last loaded, so this
  // must outlive the server.
  std::shared_ptr<grpc::ServerCredentials> Credentials();

 private:
  class FetchedCredentials;

  // Null if they are the ones that it gave last.
  std::shared_ptr<const Contents> TakeIfNew();

  const SecurityOptions options_;
  mutable std::mutex mutex_;
  std::shared_ptr<const Contents> contents_;
  std::shared_ptr<SSL_CTX> context_;
  std::optional<Expiry> expiry_;
  bool is_taken_ = false;
};

}  // namespace coterie
