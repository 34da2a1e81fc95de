#pragma once

#include <algorithm>
#include <cstdint>
#include <iostream>

#include "client/cli/commands.h"
#include "common/base/status.h"
#include "common/messages/json.h"

namespace coterie {

// A page may have fewer than were asked for. Its entries are its first list of messages.
inline uint32_t EntriesOf(const google::protobuf::Message& page) {
  const google::protobuf::Descriptor& type = *page.GetDescriptor();
  int list = 0;
  while (!type.field(list)->is_repeated() || type.field(list)->message_type() == nullptr) ++list;
  return page.GetReflection()->FieldSize(page, type.field(list));
}

// Calls `method` page by page up to `limit`. With `cli.json` it prints each page, and otherwise it
// passes each to `visit`. Returns whether the list goes on past the limit.
template <typename Request, typename Response, typename Visit>
absl::StatusOr<bool> ForEachPage(const Cli& cli,
                                 absl::StatusOr<Response> (Client::*method)(const Request&) const,
                                 Request request, Limit limit, Visit visit) {
  constexpr bool kIsRanking = requires { request.set_limit(1); };
  constexpr uint32_t kMaxPageSize =
      kIsRanking && !std::is_same_v<Request, v1::FindAudienceRequest> ? 100 : 1000;
  for (uint32_t left = limit.count; limit.all || left > 0;) {
    const uint32_t size = limit.all ? kMaxPageSize : std::min(left, kMaxPageSize);
    if constexpr (kIsRanking) {
      request.set_limit(static_cast<int32_t>(size));
    } else {
      request.set_page_size(static_cast<int32_t>(size));
    }
    ASSIGN_OR_RETURN(const Response page, (cli.client.*method)(request));
    if (cli.json) {
      std::cout << ToJson(page) << '\n';
    } else {
      visit(page);
    }
    if (page.next_page_token().empty()) return false;
    request.set_page_token(page.next_page_token());
    left -= std::min(left, EntriesOf(page));
  }
  return true;
}

}  // namespace coterie
