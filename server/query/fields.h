#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "common/base/ids.h"
#include "common/base/status.h"
#include "common/index/catalog.h"
#include "coterie/v1/entity.pb.h"
#include "server/query/token.h"
#include "server/snapshot/snapshot.h"

// Reads and writes the fields that many requests and responses have.
namespace coterie {

// No response is larger. It has room for 10,000 locations in a finely cut graph.
inline constexpr size_t kMaxResponseBytes = size_t{32} << 20;

// By Kind.
inline constexpr std::array kProtoKinds = {v1::ENTITY_KIND_ITEM, v1::ENTITY_KIND_USER,
                                           v1::ENTITY_KIND_TAG};

// Sets `target` from a field that is given, if it lies in [low, high]. Otherwise `target` keeps its
// default. NaN is in no range.
template <typename Target, typename Value>
absl::Status ReadOptional(std::string_view field, bool is_given, Value value,
                          std::type_identity_t<Value> low, std::type_identity_t<Value> high,
                          Target& target) {
  if (!is_given) return absl::OkStatus();
  if (!(value >= low && value <= high)) {  // NOLINT(readability-simplify-boolean-expr)
    return InvalidArgument("{} is {}; it must be from {} to {}", field, value, low, high);
  }
  target = static_cast<Target>(value);
  return absl::OkStatus();
}

// The same, for a field in which 0 means that it is not given.
inline absl::Status ReadCount(std::string_view field, int32_t value, int32_t low, int32_t high,
                              uint32_t& target) {
  return ReadOptional(field, value != 0, value, low, high, target);
}

// Fails if a list or a text has more than `limit` of `unit`.
absl::Status CheckLength(std::string_view field, size_t length, size_t limit,
                         std::string_view unit);

absl::StatusOr<uint32_t> ReadPageSize(int32_t page_size);

// Counts the bytes of a page's entries. A page that is full ends early, with a token.
class PageBytes {
 public:
  void Add(const google::protobuf::Message* entry) {
    if (entry != nullptr) bytes_ += entry->ByteSizeLong();
  }
  bool is_full() const { return bytes_ >= kFull; }

 private:
  // With its last entry, it is then within the 4 MiB that gRPC's clients take by default.
  static constexpr size_t kFull = size_t{2} << 20;

  size_t bytes_ = 0;
};

// Writes the page that `request` asks for, of a list with `total` places, and sets the response's
// `total_size` and `next_page_token`. `list` is whatever in the request picks that list.
// `write(place)` adds the entry for a place that it `shows`, and returns it. A token has a place
// among all, so it holds whatever is hidden meanwhile.
template <typename Request, typename Response, typename Shows, typename Write>
absl::Status WritePage(const Snapshot& snapshot, std::string_view list, uint32_t total,
                       const Request& request, Response& response, Shows shows, Write write,
                       bool counts_shown = true) {
  ASSIGN_OR_RETURN(uint32_t room, ReadPageSize(request.page_size()));
  ASSIGN_OR_RETURN(const PagePlace first,
                   DecodePageToken(snapshot.stamp(), list, request.page_token()));
  if (first.offset > total) return BadToken("page_token", request.page_token());
  PageBytes bytes;
  for (uint32_t place = first.offset; place < total; ++place) {
    if (!shows(place)) continue;
    if (room-- == 0 || bytes.is_full()) {
      response.set_next_page_token(EncodePageToken(snapshot.stamp(), list, {place}));
      break;
    }
    bytes.Add(write(place));
  }
  uint32_t hidden = 0;
  for (uint32_t place = 0; place < total && counts_shown; ++place) hidden += shows(place) ? 0 : 1;
  response.set_total_size(total - hidden);
  return absl::OkStatus();
}

absl::StatusOr<Kind> ReadGraph(const Snapshot& snapshot, v1::Graph graph);
v1::Graph ToProtoGraph(Kind kind);

// Nothing if it is unspecified.
absl::StatusOr<std::optional<Kind>> ReadKind(v1::EntityKind kind);

// Fails with NOT_FOUND, naming `field`.
absl::StatusOr<uint32_t> FindEntity(const Snapshot& snapshot, Kind kind, std::string_view field,
                                    std::string_view id);

// The NOT_FOUND for `names` that `finder` lacks, with near ones if there are any, and else `cure`.
// If they are `tags`, none is suggested that has been removed.
absl::Status NoneNamed(std::string_view cause, std::span<const std::string_view> names,
                       const NameFinder& finder, std::string_view cure,
                       const Catalog* tags = nullptr);

// Each of `texts` once, in order.
void WriteDistinct(std::span<const std::string_view> texts,
                   google::protobuf::RepeatedPtrField<std::string>& out);

}  // namespace coterie
