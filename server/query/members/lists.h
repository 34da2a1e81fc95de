#pragma once

#include <span>
#include <string>

#include "coterie/v1/members.pb.h"
#include "server/query/answers.h"

// Members that are given one by one, as those of a stored community are.

namespace coterie {

struct MemberList {
  Kind kind{};
  std::span<const Arc> members;  // The strongest first.
};

// Tells one list from another in a page token. `name` does that for those without a filter.
std::string ListOf(const std::string& name, const v1::ListMembersRequest& request);

// Writes a page of `lists`, which follow one another unless the request has an order. For that they
// must be of one kind. With MEMBER_ORDER_TRENDING, users stand for the items that they like.
absl::Status ListMembersOf(const QueryContext& context, const std::string& name,
                           std::vector<MemberList> lists, const v1::ListMembersRequest& request,
                           v1::ListMembersResponse& response);

}  // namespace coterie
