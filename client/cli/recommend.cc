#include <iostream>

#include "client/cli/commands.h"
#include "client/cli/entities.h"
#include "common/base/status.h"
#include "common/base/text_table.h"
#include "common/messages/json.h"

namespace coterie {

absl::Status Run(const Cli& cli, const RecommendCommand& command) {
  v1::RecommendRequest request = command.request;
  if (command.user) {
    ASSIGN_OR_RETURN(*request.mutable_user_id(),
                     ResolveId(cli.client, v1::ENTITY_KIND_USER, *command.user));
  } else if (!command.likes.empty()) {
    ASSIGN_OR_RETURN(*request.mutable_interests(), ResolveItems(cli.client, command.likes));
  } else {
    return InvalidArgument("there is nobody to recommend to; give --user or --likes");
  }
  if (command.people) request.set_kind(v1::ENTITY_KIND_USER);
  ASSIGN_OR_RETURN(const v1::RecommendResponse response, cli.client.Recommend(request));
  if (cli.json) {
    std::cout << ToJson(response) << '\n';
    return absl::OkStatus();
  }
  TextTable table({{command.people ? "PERSON" : "ITEM"},
                   {"SCORE", TextTable::kRight},
                   {"BECAUSE OF"},
                   {"THEME"},
                   {"WHICH IS ABOUT"}});
  for (const v1::Recommendation& result : response.recommendations()) {
    table.AddRow({Shorten(result.entity().name(), 30), fmt::format("{:.4f}", result.score()),
                  Shorten(result.because().name(), 30), result.community().id(),
                  FitList(NamesOf(result.community().top_tags()), 40)});
  }
  std::cout << (response.recommendations().empty() ? "Nothing that they have leads anywhere new\n"
                                                   : table.ToString());
  return absl::OkStatus();
}

}  // namespace coterie
