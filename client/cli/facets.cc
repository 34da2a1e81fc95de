#include <fstream>
#include <iostream>

#include "client/cli/commands.h"
#include "client/cli/entities.h"
#include "common/base/status.h"
#include "common/base/text_table.h"
#include "common/messages/json.h"
#include "common/pictures/pictures.h"

namespace coterie {
namespace {

std::string FacetsHeading(const v1::FindFacetsResponse& response) {
  size_t members = 0;
  for (const v1::Facet& facet : response.facets()) members += facet.members_size();
  return fmt::format("{} in {}",
                     Counted(members, response.graph() == v1::GRAPH_USERS ? "user" : "item"),
                     Counted(response.facets_size(), "facet"));
}

void PrintFacets(const v1::FindFacetsResponse& response) {
  TextTable table({{"#", TextTable::kRight},
                   {"NEED", TextTable::kRight},
                   {"SIZE", TextTable::kRight},
                   {"TITLE"},
                   {"MEMBERS"},
                   {"SUGGESTIONS"}});
  int number = 0;
  for (const v1::Facet& facet : response.facets()) {
    std::vector<std::string> suggestions;
    for (const v1::FacetSuggestion& suggestion : facet.suggestions())
      suggestions.push_back(suggestion.entity().name());
    table.AddRow({std::to_string(++number), Percent(facet.need_share()),
                  WithCommas(facet.members_size()), Shorten(facet.title(), 32),
                  FitList(NamesOf(facet.members()), 44), FitList(suggestions, 40)});
  }
  std::cout << FacetsHeading(response) << "\n\n" << table.ToString();
  if (!response.unknown_ids().empty()) std::cout << '\n';
  for (const std::string& id : response.unknown_ids())
    std::cout << Quoted(id) << " is not in the graph\n";
}

}  // namespace

absl::Status Run(const Cli& cli, const FacetsCommand& command) {
  v1::FindFacetsRequest request = command.request;
  ASSIGN_OR_RETURN(*request.mutable_need(),
                   VertexResolver(cli.client, request.graph()).NeedOf(command.need));
  if (!command.layout_file.empty())
    std::ifstream(command.layout_file) >> *request.mutable_previous_layout();
  if (!IsAscii(request.previous_layout())) request.clear_previous_layout();
  ASSIGN_OR_RETURN(const v1::FindFacetsResponse response, cli.client.FindFacets(request));
  if (!command.layout_file.empty() &&
      !(std::ofstream(command.layout_file) << response.layout() << '\n'
                                           << std::flush))
    return Unavailable("cannot write {}; check the path of --layout-file", command.layout_file);
  if (cli.json) {
    std::cout << ToJson(response) << '\n';
  } else {
    PrintFacets(response);
  }
  if (command.html.empty()) return absl::OkStatus();
  return WritePage(command.html, PictureOf("Facets of " + command.need.InWords(), "shelves.js",
                                           ToJson(response)));
}

}  // namespace coterie
