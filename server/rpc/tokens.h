#pragma once

#include <array>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

namespace coterie {

// The bearer tokens that a file lists, one on each line. Only their digests are kept, so none can
// reach a log. Thread-safe.
class BearerTokens {
 public:
  // With an empty `path`, every call is let in. `flag` is the one that names it.
  BearerTokens(const char* flag, std::string path) : flag_(flag), path_(std::move(path)) {}

  bool is_required() const { return !path_.empty(); }

  // Reads the file. On a failure the tokens stay as they were, which at first is none.
  absl::Status Reload();

  // Fails with UNAUTHENTICATED. The time taken says nothing of how near a wrong token came.
  absl::Status Check(std::string_view authorization) const;

 private:
  using Digest = std::array<unsigned char, 32>;
  static Digest DigestOf(std::string_view token);

  const char* flag_;
  const std::string path_;
  mutable std::mutex mutex_;
  std::vector<Digest> digests_;
};

}  // namespace coterie
