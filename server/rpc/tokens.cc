#include "server/rpc/tokens.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"

#include "common/base/status.h"
#include "storage/files/files.h"

namespace coterie {

BearerTokens::Digest BearerTokens::DigestOf(std::string_view token) {
  Digest digest{};
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data());
  return digest;
}

absl::Status BearerTokens::Reload() {
  if (path_.empty()) return absl::OkStatus();
  absl::StatusOr<std::string> text = ReadFile(path_);
  RETURN_IF_ERROR(At(flag_, text.status()));
  if (text->starts_with("\uFEFF")) text->erase(0, 3);
  std::vector<Digest> digests;
  size_t number = 0;
  for (const std::string_view line : Split(*text, '\n')) {
    ++number;
    if (line.empty() || line.starts_with('#')) continue;
    if (!std::ranges::all_of(line, absl::ascii_isgraph)) {
      return InvalidArgument(
          "{} {}: line {} has a space or a character outside ASCII; give one token on each line",
          flag_, path_, number);
    }
    digests.push_back(DigestOf(line));
  }
  if (digests.empty())
    return InvalidArgument("{} {} has no token; make one with `openssl rand -hex 32`", flag_,
                           path_);
  const std::scoped_lock lock(mutex_);
  digests_ = std::move(digests);
  return absl::OkStatus();
}

absl::Status BearerTokens::Check(std::string_view authorization) const {
  if (path_.empty()) return absl::OkStatus();
  constexpr std::string_view kScheme = "Bearer ";
  if (!absl::StartsWithIgnoreCase(ToAbsl(authorization), ToAbsl(kScheme))) {
    return absl::UnauthenticatedError(
        "this server needs a token; send `authorization: Bearer TOKEN`, or give coterie "
        "--token-file");
  }
  const Digest given = DigestOf(Trim(authorization.substr(kScheme.size())));
  const std::scoped_lock lock(mutex_);
  const auto matches = std::ranges::count_if(digests_, [&](const Digest& known) {
    return CRYPTO_memcmp(known.data(), given.data(), given.size()) == 0;
  });
  return matches > 0 ? absl::OkStatus()
                     : absl::UnauthenticatedError(
                           "the token is not accepted; ask the server's operator for one");
}

}  // namespace coterie
