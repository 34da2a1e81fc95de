#include <iostream>
#include <map>

#include "client/cli/commands.h"
#include "client/cli/entities.h"
#include "client/cli/html/pictures.h"
#include "common/base/status.h"
#include "common/base/text_table.h"
#include "common/messages/json.h"

namespace coterie {
namespace {

using Request = v1::GetPersonalizedCommunitiesRequest;
using Response = v1::GetPersonalizedCommunitiesResponse;

// The name of each id that was asked about.
using Names = std::map<std::string, std::string>;

// Something that is not found stays as it was typed, so that the server lists it as unknown. The
// first such failure goes to `not_found`.
absl::StatusOr<std::string> ResolveLeniently(const Client& client, v1::EntityKind kind,
                                             const std::string& typed, Names& names,
                                             absl::Status& not_found) {
  const absl::StatusOr<v1::Entity> entity = Resolve(client, kind, typed);
  if (absl::IsNotFound(entity.status())) {
    not_found.Update(entity.status());
    return typed;
  }
  RETURN_IF_ERROR(entity.status());
  names[entity->id()] = entity->name();
  return entity->id();
}

absl::StatusOr<Request> MakeRequest(const Client& client, const CommunitiesCommand& command,
                                    Names& names) {
  Request request = command.request;
  if (!command.user && command.vertices.empty() && !request.need().has_text()) {
    return InvalidArgument(
        "there is no need to divide the graph for; give --user, --vertex or --text");
  }
  if (!command.weights.empty() && command.weights.size() != command.vertices.size()) {
    return InvalidArgument("there are {} for {} of --vertex; give one for each",
                           Counted(command.weights.size(), "weight"), command.vertices.size());
  }
  if (command.user) {
    ASSIGN_OR_RETURN(const v1::Entity user, Resolve(client, v1::ENTITY_KIND_USER, *command.user));
    request.mutable_need()->set_user_id(user.id());
  }
  if (command.vertices.empty() && command.locate.empty()) return request;

  ASSIGN_OR_RETURN(const v1::EntityKind kind, VertexKind(client, request.graph()));
  absl::Status not_found;
  for (size_t i = 0; i < command.vertices.size(); ++i) {
    v1::WeightedVertex& entry = *request.mutable_need()->mutable_vertices()->add_entries();
    ASSIGN_OR_RETURN(*entry.mutable_id(),
                     ResolveLeniently(client, kind, command.vertices[i], names, not_found));
    if (!command.weights.empty()) entry.set_weight(command.weights[i]);
  }
  if (names.empty()) RETURN_IF_ERROR(not_found);
  for (const std::string& typed : command.locate) {
    ASSIGN_OR_RETURN(*request.add_locate_ids(),
                     ResolveLeniently(client, kind, typed, names, not_found));
  }
  return request;
}

void PrintCommunities(const Response& response, bool show_ids) {
  TextTable table({{"#", TextTable::kRight},
                   {"SIZE", TextTable::kRight},
                   {"RELEVANCE", TextTable::kRight},
                   {"NEED", TextTable::kRight},
                   {"LABELS"},
                   {"TOP MEMBERS"},
                   {"ID"}});
  uint64_t vertices = 0;
  int number = 0;
  for (const v1::PersonalizedCommunity& community : response.communities()) {
    vertices += community.size();
    table.AddRow({std::to_string(++number), WithCommas(community.size()),
                  fmt::format("{:.2f}", community.relevance()), Percent(community.need_share()),
                  FitList({community.labels().begin(), community.labels().end()}, 36),
                  FitList(NamesOf(community.top_members()), 44), show_ids ? community.id() : ""});
  }
  std::cout << fmt::format("{} in {} {}\n\n",
                           Counted(vertices, response.graph() == v1::GRAPH_USERS ? "user" : "item"),
                           number, number == 1 ? "community" : "communities")
            << table.ToString();
}

void PrintLocations(const Request& request, const Response& response, const Names& names) {
  std::string notes;
  for (const std::string& id : request.locate_ids()) {
    const auto location = response.locations().find(id);
    if (location == response.locations().end()) continue;
    const auto& all = response.communities();
    const auto home = std::ranges::find(all, location->second, &v1::PersonalizedCommunity::id);
    notes += fmt::format("{} is in #{}\n", Printable(names.contains(id) ? names.at(id) : id),
                         home - all.begin() + 1);
  }
  for (const std::string& id : response.unknown_ids())
    notes += fmt::format("{} is not in the graph\n", Quoted(id));
  if (!notes.empty()) std::cout << '\n' << notes;
}

}  // namespace

absl::Status Run(const Cli& cli, const CommunitiesCommand& command) {
  Names names;
  ASSIGN_OR_RETURN(const Request request, MakeRequest(cli.client, command, names));
  ASSIGN_OR_RETURN(const Response response, cli.client.GetPersonalizedCommunities(request));
  if (cli.json) {
    std::cout << ToJson(response) << '\n';
  } else {
    PrintCommunities(response, command.show_ids);
    PrintLocations(request, response, names);
  }
  if (command.html.empty()) return absl::OkStatus();
  const std::string need = command.vertices.empty()
                               ? command.user.value_or(Quoted(request.need().text()))
                               : FitList(command.vertices, 80);
  return WritePage(command.html, DrawCommunities(response, need));
}

}  // namespace coterie
