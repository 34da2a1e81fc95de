#pragma once

#include <string_view>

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

  // Both take the value of that header. This one fails with UNAUTHENTICATED.
  absl::Status CheckRead(std::string_view authorization) const;

  // Fails with PERMISSION_DENIED for a caller who is known and may only read.
  absl::Status CheckWrite(std::string_view authorization) const;

 private:
  BearerTokens readers_;
  BearerTokens writers_;
  bool needs_certificate_;
};

}  // namespace coterie
