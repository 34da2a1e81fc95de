#include "server/query/token.h"

#include "absl/strings/escaping.h"

#include "common/base/status.h"
#include "common/containers/varint.h"
#include "storage/database/encoding.h"
#include "storage/files/digest.h"

namespace coterie {
namespace {

uint16_t Checksum(TokenType type, std::string_view body) {
  return static_cast<uint16_t>(Crc32(body, Crc32(BytesOf(type))));
}

}  // namespace

std::string EncodeToken(TokenType type, IndexStamp stamp, std::span<const uint32_t> numbers) {
  std::string body(BytesOf(stamp.fingerprint));
  AppendVarint(stamp.version, body);
  for (const uint32_t number : numbers) AppendVarint(number, body);
  body.insert(0, BytesOf(Checksum(type, body)));
  return static_cast<char>(type) + absl::WebSafeBase64Escape(body);
}

absl::Status BadToken(std::string_view field, std::string_view token) {
  return InvalidArgument("{} {} is not one that Coterie gave out; pass it on exactly as it came",
                         field, Quoted(token));
}

absl::StatusOr<std::vector<uint32_t>> DecodeToken(TokenType type, IndexStamp stamp,
                                                  std::string_view field, std::string_view token) {
  std::string bytes;
  if (!token.starts_with(static_cast<char>(type)) ||
      !absl::WebSafeBase64Unescape(ToAbsl(token.substr(1)), &bytes)) {
    return BadToken(field, token);
  }
  std::string_view body = bytes;
  uint16_t checksum = 0;
  uint32_t fingerprint = 0;
  if (!Take(body, checksum) || checksum != Checksum(type, body) || !Take(body, fingerprint))
    return BadToken(field, token);
  const std::optional<uint32_t> version = TakeVarint(body);
  if (!version) return BadToken(field, token);
  if (*version != stamp.version || fingerprint != stamp.fingerprint) {
    return FailedPrecondition(
        "{} belongs to another index version ({}{}, and {} is now served); repeat the request that "
        "gave it",
        field, *version, *version == stamp.version ? " of another build" : "", stamp.version);
  }
  std::vector<uint32_t> numbers;
  while (!body.empty()) {
    const std::optional<uint32_t> number = TakeVarint(body);
    if (!number) return BadToken(field, token);
    numbers.push_back(*number);
  }
  return numbers;
}

std::string EncodePageToken(IndexStamp stamp, std::string_view list, PagePlace place) {
  std::vector<uint32_t> numbers = {Crc32(list), place.offset};
  if (place.sequence > 0)
    numbers.insert(numbers.end(), {static_cast<uint32_t>(place.sequence),
                                   static_cast<uint32_t>(place.sequence >> 32)});
  return EncodeToken(TokenType::kPage, stamp, numbers);
}

absl::StatusOr<PagePlace> DecodePageToken(IndexStamp stamp, std::string_view list,
                                          std::string_view token) {
  if (token.empty()) return PagePlace();
  ASSIGN_OR_RETURN(const std::vector<uint32_t> numbers,
                   DecodeToken(TokenType::kPage, stamp, "page_token", token));
  if (numbers.size() != 2 && numbers.size() != 4) return BadToken("page_token", token);
  if (numbers[0] != Crc32(list)) {
    return InvalidArgument(
        "page_token is from another request; change nothing but the token and page_size between "
        "pages");
  }
  return PagePlace{numbers[1], numbers.size() == 2 ? 0 : numbers[2] | (Sequence{numbers[3]} << 32)};
}

}  // namespace coterie
