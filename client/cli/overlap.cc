#include <iostream>
#include <set>

#include "client/cli/commands.h"
#include "client/cli/entities.h"
#include "client/cli/pages.h"
#include "common/base/text_table.h"

namespace coterie {
namespace {

// A theme of fewer users is mostly one person's way of tagging.
constexpr int32_t kUsersOfASharedTheme = 4;

absl::StatusOr<v1::ListOverlappingCommunitiesRequest> ThemesRequest(const Cli& cli,
                                                                    const OverlapCommand& command) {
  v1::ListOverlappingCommunitiesRequest request = command.request;
  if (command.user) {
    ASSIGN_OR_RETURN(*request.mutable_user_id(),
                     ResolveId(cli.client, v1::ENTITY_KIND_USER, *command.user));
  } else if (command.item) {
    ASSIGN_OR_RETURN(*request.mutable_item_id(),
                     ResolveId(cli.client, v1::ENTITY_KIND_ITEM, *command.item));
  } else if (command.tag) {
    request.set_tag(*command.tag);
  }
  request.set_min_users(command.min_users.value_or(0));
  return request;
}

}  // namespace

absl::Status Run(const Cli& cli, const OverlapCommand& command) {
  ASSIGN_OR_RETURN(const auto request, ThemesRequest(cli, command));
  TextTable table({{"ID"},
                   {"STRENGTH", TextTable::kRight},
                   {"TAGGINGS", TextTable::kRight},
                   {"USERS", TextTable::kRight},
                   {"TOP TAGS"},
                   {"TOP ITEMS"}});
  uint32_t total = 0;
  std::set<std::string> shown;
  const auto add_page = [&](const v1::ListOverlappingCommunitiesResponse& page) {
    total = page.total_size();
    for (const v1::OverlappingCommunity& community : page.communities()) {
      const bool has_room = command.limit.all || shown.size() < command.limit.count;
      if (!has_room || !shown.insert(community.id()).second) continue;
      table.AddRow({community.id(), community.strength() > 0 ? Percent(community.strength()) : "",
                    WithCommas(community.taggings()), WithCommas(community.user_count()),
                    FitList(NamesOf(community.top_tags()), 40),
                    FitList(NamesOf(community.top_items()), 48)});
    }
  };
  const auto list = [&](const v1::ListOverlappingCommunitiesRequest& own) {
    return ForEachPage(cli, &Client::ListOverlappingCommunities, own, command.limit, add_page)
        .status();
  };
  if (!cli.json && !command.min_users) {
    auto shared = request;
    shared.set_min_users(kUsersOfASharedTheme);
    RETURN_IF_ERROR(list(shared));
  }
  RETURN_IF_ERROR(list(request));
  if (cli.json) return absl::OkStatus();
  if (total > 0) {
    std::cout << table.ToString() << CommunityTotal(total, shown.size() < total);
  } else {
    std::cout << (command.min_users ? "There is none with so many users\n"
                                    : "It has no taggings, so it is in no community\n");
  }
  return absl::OkStatus();
}

}  // namespace coterie
