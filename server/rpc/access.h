#pragma once

#include <array>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

#include "server/rpc/options.h"

namespace coterie {

// Who may read, and who may write, by the bearer tokens that two files list, one on each line. A
// writer may also read. Only digests are kept, so no token can reach a log, and the time of a check
// says nothing of how near a wrong one came. Thread-safe.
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
  using Digest = std::array<unsigned char, 32>;
  struct Tokens {
    const char* flag = nullptr;
    std::string path;  // Empty if none is asked for.
    std::vector<Digest> digests;
  };

  static Digest DigestOf(std::string_view token);
  absl::Status Load(Tokens& tokens);
  bool Lists(const Tokens& tokens, std::string_view authorization) const;

  Tokens readers_;
  Tokens writers_;
  bool knows_callers_;
  mutable std::mutex mutex_;  // For the digests.
};

}  // namespace coterie
