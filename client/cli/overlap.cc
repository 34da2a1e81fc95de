

#include <iostream>

#include "client/cli/commands.h"
#include "client/cli/entities.h"
#include "client/cli/pages.h"
#include "common/base/text_table.h"
#include "common/messages/json.h"

namespace coterie {

absl::Status Run(const Cli& cli, const OverlapCommand& command) {
  v1::ListOverlappingCommunitiesRequest request;
  if (command.user) {
    ASSIGN_OR_RETURN(*request.mutable_user_id(),
                     ResolveId(cli.client, v1::ENTITY_KIND_USER, *command.user));
  } else if (command.item) {
    ASSIGN_OR_RETURN(*request.mutable_item_id(),
                     ResolveId(cli.client, v1::ENTITY_KIND_ITEM, *command.item));
  } else if (command.tag) {
    request.set_tag(*command.tag);
  }
  TextTable table({{"ID"},
                   {"STRENGTH", TextTable::kRight},
                   {"TAGGINGS", TextTable::kRight},
                   {"USERS", TextTable::kRight},
                   {"TOP TAGS"},
                   {"TOP ITEMS"}});
  uint32_t total = 0;
  const auto add_page = [&](const v1::ListOverlappingCommunitiesResponse& page) {
    total = page.total_size();
    for (const v1::OverlappingCommunity& community : page.communities()) {
      table.AddRow({community.id(), community.strength() > 0 ? Percent(community.strength()) : "",
                    WithCommas(community.taggings()), WithCommas(community.user_count()),
                    FitList(NamesOf(community.top_tags()), 40),
                    FitList(NamesOf(community.top_items()), 48)});
    }
  };
  ASSIGN_OR_RETURN(const bool has_more, ForEachPage(cli, &Client::ListOverlappingCommunities,
                                                    request, command.limit, add_page));
  if (!cli.json)
    std::cout << (total == 0 ? "It has no taggings, so it is in no community\n"
                             : table.ToString() + CommunityTotal(total, has_more));
  return absl::OkStatus();
}

}  // namespace coterie
