#include <iostream>

#include "client/cli/commands.h"
#include "client/cli/entities.h"
#include "client/cli/pages.h"
#include "common/base/text_table.h"

namespace coterie {
namespace {

std::string SomeOf(const google::protobuf::RepeatedPtrField<v1::Entity>& named, uint32_t total) {
  return fmt::format("{}: {}", WithCommas(total), FitList(NamesOf(named), 70));
}

std::string Describe(const v1::CoCitedCommunity& community) {
  const std::string_view role =
      community.role() == v1::CO_CITED_ROLE_CORE ? " (in the core)" : " (a follower)";
  return fmt::format("{}{}: support {}, density {:.2f}{}\n  core       {}\n  followers  {}\n{}",
                     community.id(), community.role() == v1::CO_CITED_ROLE_UNSPECIFIED ? "" : role,
                     WithCommas(community.support()), community.density(),
                     community.lift() > 0 ? fmt::format(", lift {:.1f}", community.lift()) : "",
                     SomeOf(community.core(), community.core_count()),
                     SomeOf(community.followers(), community.follower_count()),
                     community.top_tags().empty()
                         ? ""
                         : "  tags       " + FitList(NamesOf(community.top_tags()), 74) + '\n');
}

}  // namespace

absl::Status Run(const Cli& cli, const CoCitedCommand& command) {
  v1::ListCoCitedCommunitiesRequest request = command.request;
  if (command.perfect) request.set_kind(v1::CO_CITED_KIND_PERFECT);
  if (command.vertex) {
    v1::ListCoCitedCommunitiesRequest probe;  // The server chooses the graph.
    probe.set_graph(request.graph());
    probe.set_page_size(1);
    ASSIGN_OR_RETURN(const auto page, cli.client.ListCoCitedCommunities(probe));
    ASSIGN_OR_RETURN(const v1::EntityKind kind, VertexKind(cli.client, page.graph()));
    ASSIGN_OR_RETURN(*request.mutable_vertex_id(), ResolveId(cli.client, kind, *command.vertex));
  }
  std::vector<std::string> sections;
  uint32_t total = 0;
  uint32_t min_support = 0;
  const auto add_page = [&](const v1::ListCoCitedCommunitiesResponse& page) {
    total = page.total_size();
    min_support = page.min_support();
    for (const v1::CoCitedCommunity& community : page.communities())
      sections.push_back(Describe(community));
  };
  ASSIGN_OR_RETURN(const bool has_more, ForEachPage(cli, &Client::ListCoCitedCommunities, request,
                                                    command.limit, add_page));
  if (cli.json) return absl::OkStatus();
  if (total == 0 && !command.perfect) {
    std::cout << "There is none; too few vertices cite the same things\n";
  } else if (total == 0) {
    std::cout << fmt::format(
        "There is none. In this index a perfect core needs {}; try without --perfect\n",
        Counted(min_support, "follower"));
  } else {
    std::cout << Join(sections, "\n") << CommunityTotal(total, has_more);
  }
  return absl::OkStatus();
}

}  // namespace coterie
