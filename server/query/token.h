#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "storage/versions/manifest.h"

// Community ids and page tokens. The server keeps no state, so each is a few numbers, with the
// index version that they belong to and a checksum, in URL-safe text.
namespace coterie {

// A token's first character.
enum class TokenType : char {
  kPersonalized = 'p',
  kPage = 't',
};

std::string EncodeToken(TokenType type, IndexStamp stamp, std::span<const uint32_t> numbers);

// Fails with INVALID_ARGUMENT if `token` is not of this type, and with FAILED_PRECONDITION if it is
// from another index. Anyone can compute the checksum, so the numbers still need checking.
absl::StatusOr<std::vector<uint32_t>> DecodeToken(TokenType type, IndexStamp stamp,
                                                  std::string_view field, std::string_view token);

// The error for a token that this server cannot have issued.
absl::Status BadToken(std::string_view field, std::string_view token);

// A place in one list. A list that grows with live changes stays as it was at `sequence`.
struct PagePlace {
  uint32_t offset = 0;
  Sequence sequence = 0;
};

// `list` is whatever in the request picks that list.
std::string EncodePageToken(IndexStamp stamp, std::string_view list, PagePlace place);

// An empty token is the offset 0.
absl::StatusOr<PagePlace> DecodePageToken(IndexStamp stamp, std::string_view list,
                                          std::string_view token);

}  // namespace coterie
