#pragma once

#include "absl/status/status.h"

#include "server/rpc/options.h"
#include "server/rpc/tokens.h"

namespace coterie {

// Who may read, and who may write. A writer may also read. Thread-safe.
class Access {
 public:
  explicit Access(const SecurityOptions& options);

  // Reads the files of tokens. On a failure, that file's stay as they were, which at first is none.
  absl::Status Reload();

  // Fails with UNAUTHENTICATED.
  absl::Status CheckRead(const grpc::ServerContextBase& call) const;

  // Fails with PERMISSION_DENIED for a caller who is known and may only read.
  absl::Status CheckWrite(const grpc::ServerContextBase& call) const;

 private:
  BearerTokens readers_;
  BearerTokens writers_;
  bool needs_certificate_;
};

}  // namespace coterie
