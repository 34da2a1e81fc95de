#include <iostream>

#include "client/cli/commands.h"
#include "client/cli/entities.h"
#include "common/base/status.h"
#include "common/base/text_table.h"
#include "common/messages/json.h"
#include "common/pictures/pictures.h"

namespace coterie {
namespace {

using CommunitiesRequest = v1::GetPersonalizedCommunitiesRequest;
using Response = v1::GetPersonalizedCommunitiesResponse;

void PrintCommunities(const Response& response, bool show_ids) {
  TextTable table({{"#", TextTable::kRight},
                   {"SIZE", TextTable::kRight},
                   {"RELEVANCE", TextTable::kRight},
                   {"NEED", TextTable::kRight},
                   {"TITLE"},
                   {"TOP MEMBERS"},
                   {"ID"}});
  uint64_t vertices = 0;
  int number = 0;
  for (const v1::PersonalizedCommunity& community : response.communities()) {
    vertices += community.size();
    table.AddRow({std::to_string(++number), WithCommas(community.size()),
                  fmt::format("{:.2f}", community.relevance()), Percent(community.need_share()),
                  FitList({community.title()}, 40), FitList(NamesOf(community.top_members()), 44),
                  show_ids ? community.id() : ""});
  }
  std::cout << fmt::format("{} in {} {}\n\n",
                           Counted(vertices, response.graph() == v1::GRAPH_USERS ? "user" : "item"),
                           number, number == 1 ? "community" : "communities")
            << table.ToString();
}

void PrintLocations(const CommunitiesRequest& request, const Response& response,
                    const VertexResolver& resolver) {
  std::string notes;
  for (const std::string& id : request.locate_ids()) {
    const auto location = response.locations().find(id);
    if (location == response.locations().end()) continue;
    const auto& all = response.communities();
    const auto home = std::ranges::find(all, location->second, &v1::PersonalizedCommunity::id);
    notes += fmt::format("{} is in #{}\n", Printable(resolver.NameOf(id)), home - all.begin() + 1);
  }
  for (const std::string& id : response.unknown_ids())
    notes += fmt::format("{} is not in the graph\n", Quoted(id));
  if (!notes.empty()) std::cout << '\n' << notes;
}

}  // namespace

absl::Status Run(const Cli& cli, const CommunitiesCommand& command) {
  CommunitiesRequest request = command.request;
  VertexResolver resolver(cli.client, request.graph());
  if (request.within_id().empty() || command.need.is_given()) {
    ASSIGN_OR_RETURN(*request.mutable_need(), resolver.NeedOf(command.need));
  }
  for (const std::string& typed : command.locate) {
    ASSIGN_OR_RETURN(*request.add_locate_ids(), resolver.IdOf(typed));
  }
  ASSIGN_OR_RETURN(const Response response, cli.client.GetPersonalizedCommunities(request));
  if (cli.json) {
    std::cout << ToJson(response) << '\n';
  } else {
    PrintCommunities(response, command.show_ids);
    PrintLocations(request, response, resolver);
  }
  if (command.html.empty()) return absl::OkStatus();
  return WritePage(command.html,
                   PictureOf(command.need.is_given() ? "Communities for " + command.need.InWords()
                                                     : "The parts of a community",
                             "treemap.js", ToJson(response)));
}

}  // namespace coterie
