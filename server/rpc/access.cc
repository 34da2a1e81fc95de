#include "server/rpc/access.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"

#include "common/base/status.h"
#include "storage/files/files.h"

namespace coterie {
namespace {

constexpr std::string_view kBearerScheme = "Bearer ";

bool HasToken(std::string_view authorization) {
  return absl::StartsWithIgnoreCase(ToAbsl(authorization), ToAbsl(kBearerScheme));
}

absl::Status Unauthenticated(std::string_view authorization) {
  return absl::UnauthenticatedError(
      HasToken(authorization)
          ? "the token is not accepted; ask the server's operator for one"
          : "this server needs a token; send `authorization: Bearer TOKEN`, or give coterie "
            "--token-file");
}

}  // namespace

Access::Access(const SecurityOptions& options)
    : readers_{"--token-file", options.token_file},
      writers_{"--write-token-file", options.write_token_file},
      knows_callers_(options.knows_callers()) {}

absl::Status Access::Reload() {
  absl::Status status = Load(readers_);
  status.Update(Load(writers_));
  return status;
}

absl::Status Access::CheckRead(std::string_view authorization) const {
  if (readers_.path.empty() || Lists(readers_, authorization) || Lists(writers_, authorization))
    return absl::OkStatus();
  return Unauthenticated(authorization);
}

absl::Status Access::CheckWrite(std::string_view authorization) const {
  if (Lists(writers_, authorization)) return absl::OkStatus();
  if (!knows_callers_)
    return writers_.path.empty() ? absl::OkStatus() : Unauthenticated(authorization);
  RETURN_IF_ERROR(CheckRead(authorization));
  return absl::PermissionDeniedError(
      "these credentials only read; send a token from the server's --write-token-file");
}

Access::Digest Access::DigestOf(std::string_view token) {
  Digest digest{};
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data());
  return digest;
}

absl::Status Access::Load(Tokens& tokens) {
  if (tokens.path.empty()) return absl::OkStatus();
  absl::StatusOr<std::string> text = ReadFile(tokens.path);
  RETURN_IF_ERROR(At(tokens.flag, text.status()));
  if (text->starts_with("\uFEFF")) text->erase(0, 3);
  std::vector<Digest> digests;
  size_t number = 0;
  for (const std::string_view line : Split(*text, '\n')) {
    ++number;
    if (line.empty() || line.starts_with('#')) continue;
    if (!std::ranges::all_of(line, absl::ascii_isgraph)) {
      return InvalidArgument(
          "{} {}: line {} has a space or a character outside ASCII; give one token on each line",
          tokens.flag, tokens.path, number);
    }
    digests.push_back(DigestOf(line));
  }
  if (digests.empty())
    return InvalidArgument("{} {} has no token; make one with `openssl rand -hex 32`", tokens.flag,
                           tokens.path);
  const std::scoped_lock lock(mutex_);
  tokens.digests = std::move(digests);
  return absl::OkStatus();
}

bool Access::Lists(const Tokens& tokens, std::string_view authorization) const {
  if (!HasToken(authorization)) return false;
  const Digest given = DigestOf(Trim(authorization.substr(kBearerScheme.size())));
  const auto is_given = [&](const Digest& known) {
    return CRYPTO_memcmp(known.data(), given.data(), given.size()) == 0;
  };
  const std::scoped_lock lock(mutex_);
  return std::ranges::count_if(tokens.digests, is_given) > 0;
}

}  // namespace coterie
