// The flags of the subcommands about stored communities and audiences.

#include "client/cli/flags/flags.h"

namespace coterie {
namespace {

template <typename Request>
void AddCommunityKind(CLI::App& app, Request& request) {
  AddField(app, "--kind", request, &Request::set_kind,
           {{"items", v1::COMMUNITY_KIND_ITEMS},
            {"users", v1::COMMUNITY_KIND_USERS},
            {"coi", v1::COMMUNITY_KIND_COI},
            {"theme", v1::COMMUNITY_KIND_THEME},
            {"co-cited", v1::COMMUNITY_KIND_CO_CITED}},
           "[default: items if indexed, else users]");
}

void AddDirectory(CLI::App& program, Action& action) {
  const auto [app, command] = AddCommand<DirectoryCommand>(
      program, action, "directory", "List the main communities, or the parts of one",
      "  coterie directory\n  coterie directory items-1\n  coterie directory --query jazz\n"
      "  coterie directory --kind coi --order growth");
  v1::ListCommunitiesRequest& request = command.request;
  CLI::Option* parent = app.add_option("parent,--parent", *request.mutable_parent_id(),
                                       "A community's id [default: the top]")
                            ->check(CheckUtf8);
  app.add_option("--query", *request.mutable_query(),
                 "Words of a title or a label, or a member's name")
      ->check(CheckUtf8)
      ->excludes(parent);
  AddCommunityKind(app, request);
  AddField(app, "--order", request, &v1::ListCommunitiesRequest::set_order,
           {{"size", v1::COMMUNITY_ORDER_SIZE}, {"growth", v1::COMMUNITY_ORDER_GROWTH}},
           "[default: size, or the best match]");
  AddFilter(app, request, "a member who is shown");
  AddLimit(app, command.limit);
}

void AddCommunity(CLI::App& program, Action& action) {
  const auto [app, command] = AddCommand<CommunityCommand>(
      program, action, "community", "Show a community's page", "  coterie community items-1");
  app.add_option("id", *command.request.mutable_id(), "A community's id")
      ->required()
      ->check(CheckUtf8);
  AddFilter(app, command.request, "a member who is shown");
}

void AddMemberships(CLI::App& program, Action& action) {
  const auto [app, command] = AddCommand<MembershipsCommand>(
      program, action, "memberships",
      "List the communities that a user or an item is in, or might join",
      "  coterie memberships --user u17\n  coterie memberships --user u17 --suggested\n"
      "  coterie memberships --item Portishead --kind coi");
  CLI::Option* user = app.add_option("--user", command.user, "A user's id or name");
  CLI::Option* item =
      app.add_option("--item", command.item, "An item's id or name")->excludes(user);
  CLI::Option* likes = AddLikes(app, command.likes)->excludes(user)->excludes(item);
  for (CLI::Option* subject : {user, item, likes})
    subject->group("Whose (give one)")->check(CheckUtf8);
  AddCommunityKind(app, command.request);
  app.add_flag_callback(
      "--suggested", [&request = command.request] { request.set_suggested(true); },
      "Those that they are not in, and might join");
  AddFilter(app, command.request, "a member who is shown");
  AddLimit(app, command.limit);
}

void AddAudience(CLI::App& program, Action& action) {
  const auto [app, command] = AddCommand<AudienceCommand>(
      program, action, "audience", "List the users who are likeliest to want an item",
      "  coterie audience Portishead\n  coterie audience --text 'heavy guitars' --limit 5");
  CLI::Option* items =
      app.add_option("items,--item", command.items, "Their ids or names")->check(CheckUtf8);
  app.add_option("--text", command.text, "Words, in place of items")
      ->check(CheckUtf8)
      ->excludes(items);
  AddFilter(app, command.request, "a user");
  AddLimit(app, command.limit);
}

}  // namespace

void AddStoredCommunities(CLI::App& program, Action& action) {
  AddDirectory(program, action);
  AddCommunity(program, action);
  AddMemberships(program, action);
  AddAudience(program, action);
}

}  // namespace coterie
