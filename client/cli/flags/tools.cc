// The flags of the subcommands that look into the index or exercise the server.

#include "client/cli/flags/flags.h"
#include "common/messages/changes.h"

namespace coterie {
namespace {

template <typename Request>
void AddKind(CLI::App& app, Request& request, const char* help) {
  AddField(app, "--kind", request, &Request::set_kind,
           {{"item", v1::ENTITY_KIND_ITEM},
            {"user", v1::ENTITY_KIND_USER},
            {"tag", v1::ENTITY_KIND_TAG},
            {"class", v1::ENTITY_KIND_CLASS}},
           help);
}

void AddMembers(CLI::App& program, Action& action) {
  const auto [app, command] =
      AddCommand<MembersCommand>(program, action, "members", "List the members of a community",
                                 "  coterie members items-1 --kind user\n  coterie communities "
                                 "--user u17 --ids\n  coterie members ID --all\n"
                                 "  coterie members ID --order nearest --user u17");
  app.add_option("id", *command.request.mutable_community_id(), "A community's id")
      ->required()
      ->check(CheckUtf8);
  AddKind(app, command.request, "Of a stored community [default: its own]");
  AddField(app, "--role", command.request, &v1::ListMembersRequest::set_role,
           {{"core", v1::CO_CITED_ROLE_CORE}, {"follower", v1::CO_CITED_ROLE_FOLLOWER}},
           "Of a co-cited community [default: all]");
  AddField(app, "--order", command.request, &v1::ListMembersRequest::set_order,
           {{"nearest", v1::MEMBER_ORDER_NEAREST},
            {"popular", v1::MEMBER_ORDER_POPULAR},
            {"trending", v1::MEMBER_ORDER_TRENDING}},
           "[default: the strongest first]");
  AddNeed(app, command.need, "The need, for --order nearest (give one)");
  AddRecency(app, command.request);
  AddFilter(app, command.request, "a member");
  AddLimit(app, command.limit);
}

void AddLookup(CLI::App& program, Action& action) {
  const auto [app, command] = AddCommand<LookupCommand>(
      program, action, "lookup", "Find users, items and tags by id or name",
      "  coterie lookup bjork\n  coterie lookup jazz --kind tag");
  app.add_option("query", *command.request.mutable_query(),
                 "An id, or the start of a name or of a word in it")
      ->required()
      ->check(CheckUtf8);
  AddKind(app, command.request, "[default: all]");
  AddFilter(app, command.request, "a match");
  AddLimit(app, command.limit);
}

void AddHealth(CLI::App& program, Action& action) {
  const auto [app, command] =
      AddCommand<HealthCommand>(program, action, "health", "Succeed if the server is serving",
                                "  coterie health --wait --timeout 60");
  app.add_flag("--wait", command.wait,
               "Keep asking until the timeout, as for a server that is starting");
}

void AddCall(CLI::App& program, Action& action) {
  const auto [app, command] = AddCommand<CallCommand>(
      program, action, "call", "Call any RPC: JSON Lines in, JSON Lines out",
      R"(  echo '{"need": {"text": "jazz"}}' | coterie call GetPersonalizedCommunities)");
  app.add_option("method", command.method, "The RPC's name")->required();
}

void AddApply(CLI::App& program, Action& action) {
  const auto [app, command] = AddCommand<ApplyCommand>(
      program, action, "apply", "Send live changes, one on each line of JSON",
      R"(  echo '{"interest": {"user_id": "u1", "item_id": "i7"}}' | coterie apply
  echo '{"user": {"id": "u1"}, "remove": true}' | coterie apply
  coterie apply changes.jsonl)");
  app.add_option("input,--input", command.input, "[default: standard input]")->type_name("FILE");
  app.add_option("--batch-size", command.batch_size, "The most changes in a call")
      ->check(Between(1, kMaxChangesInACall))
      ->capture_default_str();
}

void AddLoad(CLI::App& program, Action& action) {
  const auto [app, command] = AddCommand<LoadCommand>(
      program, action, "load", "Send many requests, and report rates, latencies and errors",
      "  coterie load --callers 8 --seconds 5\n"
      "  coterie load FindInterestGroups --rate 2000 --input requests.jsonl\n"
      "  coterie load Health");
  LoadOptions& options = command.options;
  app.add_option("method", command.method, "The RPC's name, or Health for an empty one")
      ->capture_default_str();
  app.add_option("--input", command.input,
                 "Requests as JSON Lines [default: sampled from the index]")
      ->type_name("FILE");
  app.add_option("--callers", options.callers,
                 "The most requests in flight [default: 8, or with --rate, 256]")
      ->check(Between(1, 4096));
  app.add_option("--rate", options.rate, "Requests a second [default: as fast as answers come]")
      ->check(Between(0.001, 1e7));
  app.add_option("--count", options.count, "Stop after this many")
      ->check(Between(1, 1e9))
      ->capture_default_str();
  app.add_option("--seconds", options.seconds, "Or after this long")
      ->check(Between(0.001, 86'400))
      ->capture_default_str();
  app.add_option("--seed", command.seed, "For sampling")->capture_default_str();
}

}  // namespace

void AddTools(CLI::App& program, Action& action) {
  AddApply(program, action);
  AddMembers(program, action);
  AddLookup(program, action);
  AddCommand<InfoCommand>(program, action, "info", "Describe the index being served",
                          "  coterie info\n  coterie info --json");
  AddHealth(program, action);
  AddCall(program, action);
  AddLoad(program, action);
}

}  // namespace coterie
