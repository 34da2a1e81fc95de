// The commands that show what a server holds: members, lookup, info and health.

#include <iostream>
#include <thread>

#include "client/cli/commands.h"
#include "client/cli/entities.h"
#include "client/cli/pages.h"
#include "common/messages/json.h"
#include "common/messages/manifest_text.h"

namespace coterie {
namespace {

// An entity that has no name goes by its id, which need not be shown twice.
std::string NameCell(const v1::Entity& entity) {
  return entity.name() == entity.id() ? "" : Shorten(entity.name(), 80);
}

// The need's vertices are of the kind that the community's members are.
absl::StatusOr<v1::Need> NeedFor(const Client& client, const MembersCommand& command) {
  v1::ListMembersRequest probe;
  probe.set_community_id(command.request.community_id());
  probe.set_kind(command.request.kind());
  probe.set_page_size(1);
  ASSIGN_OR_RETURN(const v1::ListMembersResponse first, client.ListMembers(probe));
  const bool is_users = !first.members().empty() && first.members(0).kind() == v1::ENTITY_KIND_USER;
  return VertexResolver(client, is_users ? v1::GRAPH_USERS : v1::GRAPH_ITEMS).NeedOf(command.need);
}

}  // namespace

absl::Status Run(const Cli& cli, const MembersCommand& command) {
  v1::ListMembersRequest request = command.request;
  if (command.need.is_given() || request.order() == v1::MEMBER_ORDER_NEAREST) {
    ASSIGN_OR_RETURN(*request.mutable_need(), NeedFor(cli.client, command));
  }
  EntityTable table({{"KIND"}, {"ID"}, {"NAME"}, {"STRENGTH", TextTable::kRight}},
                    command.request.attributes());
  uint32_t total = 0;
  ASSIGN_OR_RETURN(
      const bool has_more,
      ForEachPage(cli, &Client::ListMembers, request, command.limit, [&](const auto& page) {
        total = page.total_size();
        for (int i = 0; i < page.members_size(); ++i) {
          const v1::Entity& member = page.members(i);
          table.AddRow({KindWord(member.kind()), member.id(), NameCell(member),
                        page.strengths().empty() ? "" : Percent(page.strengths(i))},
                       member);
        }
      }));
  if (cli.json) return absl::OkStatus();
  std::cout << table.ToString() << '\n'
            << Counted(total, "member")
            << (has_more ? fmt::format("; these are the first {}, and --all lists all\n",
                                       command.limit.count)
                         : "\n");
  return absl::OkStatus();
}

absl::Status Run(const Cli& cli, const LookupCommand& command) {
  EntityTable table({{"KIND"}, {"ID"}, {"NAME"}}, command.request.attributes());
  ASSIGN_OR_RETURN(
      const bool has_more,
      ForEachPage(cli, &Client::Lookup, command.request, command.limit, [&](const auto& page) {
        for (const v1::Entity& entity : page.entities())
          table.AddRow({KindWord(entity.kind()), entity.id(), NameCell(entity)}, entity);
      }));
  if (!cli.json)
    std::cout << table.ToString() << (has_more ? "\nThere are more; --all lists all\n" : "");
  return absl::OkStatus();
}

absl::Status Run(const Cli& cli, const InfoCommand& /*command*/) {
  ASSIGN_OR_RETURN(const v1::GetIndexInfoResponse info, cli.client.GetIndexInfo());
  std::cout << (cli.json ? ToJson(info) + '\n' : DescribeIndex(info.manifest()));
  return absl::OkStatus();
}

absl::Status Run(const Cli& cli, const HealthCommand& command) {
  const auto end = std::chrono::steady_clock::now() + cli.timeout;
  absl::Status status = cli.client.CheckHealth();
  while (command.wait && absl::IsUnavailable(status) && std::chrono::steady_clock::now() < end) {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    status = cli.client.CheckHealth();
  }
  RETURN_IF_ERROR(status);
  std::cout << (cli.json ? R"({"status":"SERVING"})" : "SERVING") << '\n';
  return absl::OkStatus();
}

}  // namespace coterie
