// coterie: its command line.

#include <functional>
#include <map>
#include <memory>

#include "client/cli/commands.h"
#include "common/json.h"
#include "common/program.h"

namespace coterie {
namespace {

// The subcommand that was chosen, ready to run.
using Action = std::function<absl::Status(const Cli&)>;

template <typename Command>
struct Subcommand {
  CLI::App& app;
  Command& command;
};

template <typename Command>
Subcommand<Command> AddCommand(CLI::App& program, Action& action, const char* name,
                               const char* help, const std::string& examples) {
  const auto command = std::make_shared<Command>();
  CLI::App& app = *program.add_subcommand(name, help);
  app.footer("Examples:\n" + examples);
  app.callback(
      [&action, command] { action = [command](const Cli& cli) { return Run(cli, *command); }; });
  return {app, *command};
}

// Adds a flag that sets a field of a request. The server checks the value.
template <typename Message, typename Value>
CLI::Option* AddField(CLI::App& app, const char* flag, Message& message,
                      void (Message::*set)(Value), const char* help) {
  return app.add_option_function<Value>(
      flag, [&message, set](Value value) { (message.*set)(value); }, help);
}

// The same for an enum, whose values go by the names in `choices`.
template <typename Message, typename Enum>
CLI::Option* AddField(CLI::App& app, const char* flag, Message& message, void (Message::*set)(Enum),
                      const std::map<std::string, Enum>& choices, const char* help) {
  const auto choose = [&message, set, choices](const std::string& name) {
    (message.*set)(choices.at(name));
  };
  return app.add_option_function<std::string>(flag, choose, help)->check(CLI::IsMember(choices));
}

template <typename Request>
void AddGraph(CLI::App& app, Request& request) {
  AddField(app, "--graph", request, &Request::set_graph,
           {{"items", v1::GRAPH_ITEMS}, {"users", v1::GRAPH_USERS}},
           "[default: items if indexed, else users]");
}

void AddLimit(CLI::App& app, Limit& limit) {
  CLI::Option* count = app.add_option("--limit", limit.count, "The most to list")
                           ->check(Between(1, 1e9))
                           ->capture_default_str();
  app.add_flag("--all", limit.all, "List all")->excludes(count);
}

// Protobuf takes only UTF-8, and a terminal may be set to something else.
std::string CheckUtf8(const std::string& text) {
  return IsUtf8(text) ? "" : "it is not UTF-8; check the terminal's encoding";
}

void AddGeneticFlags(CLI::App& app, v1::GeneticOptions& options) {
  using Options = v1::GeneticOptions;
  for (CLI::Option* flag : {
           AddField(app, "--population", options, &Options::set_population, "[default: 100]"),
           AddField(app, "--generations", options, &Options::set_generations, "[default: 30]"),
           AddField(app, "--crossover-rate", options, &Options::set_crossover_rate,
                    "[default: 0.95]"),
           AddField(app, "--mutation-rate", options, &Options::set_mutation_rate,
                    "[default: 0.01]"),
           AddField(app, "--max-depth", options, &Options::set_max_depth,
                    "Of a cut in the tree [default: 10]"),
           AddField(app, "--top-vertices", options, &Options::set_top_vertices,
                    "That the fitness ranks [default: 10]"),
           AddField(app, "--seed", options, &Options::set_seed, "[default: 1]"),
       }) {
    flag->group("Genetic method");
  }
}

void AddCommunities(CLI::App& program, Action& action) {
  const auto [app, command] = AddCommand<CommunitiesCommand>(
      program, action, "communities",
      "Divide a graph: finely near one need, and coarsely elsewhere",
      "  coterie communities --user u17\n"
      "  coterie communities --vertex 'Miles Davis' --vertex Portishead --max-communities 10\n"
      "  coterie communities --text 'heavy guitars' --locate Metallica --ids");
  using Request = v1::GetPersonalizedCommunitiesRequest;
  Request& request = command.request;
  const auto set_text = [&request](const std::string& text) {
    request.mutable_need()->set_text(text);
  };
  CLI::Option* user = app.add_option("--user", command.user, "A user's id or name");
  CLI::Option* vertex =
      app.add_option("--vertex", command.vertices, "A vertex's id or name; repeat for more");
  CLI::Option* text =
      app.add_option_function<std::string>("--text", set_text, "Words to search for");
  for (CLI::Option* need : {user, vertex, text})
    need->group("The need (give one)")->check(CheckUtf8);
  user->excludes(vertex)->excludes(text);
  vertex->excludes(text);
  app.add_option("--weights", command.weights, "One for each --vertex, separated by commas")
      ->delimiter(',')
      ->needs(vertex);
  AddGraph(app, request);
  AddField(app, "-k,--max-communities", request, &Request::set_max_communities, "[default: 50]");
  AddField(app, "--method", request, &Request::set_method,
           {{"modularity", v1::PRUNING_METHOD_MODULARITY}, {"genetic", v1::PRUNING_METHOD_GENETIC}},
           "[default: modularity]");
  AddField(app, "--resolution", request, &Request::set_resolution,
           "Higher gives smaller communities [default: 0.75]");
  AddField(app, "--relevance-weight", request, &Request::set_relevance_weight,
           "1 sorts by relevance; less favors variety [default: 0.6]");
  app.add_option("--locate", command.locate, "Say which community has this vertex; repeat for more")
      ->check(CheckUtf8);
  app.add_flag("--ids", command.show_ids, "Show each community's id, for `coterie members`");
  AddGeneticFlags(app, *request.mutable_genetic());
}

void AddGroups(CLI::App& program, Action& action) {
  const auto [app, command] = AddCommand<GroupsCommand>(
      program, action, "groups", "Find small connected teams of users who together cover some tags",
      "  coterie groups bebop funk 'trip hop'\n"
      "  coterie groups punk techno ambient --alpha 0.9 --limit 2");
  using Request = v1::FindInterestGroupsRequest;
  Request& request = command.request;
  app.add_option("tags", command.tags, "Tag names")->required()->check(CheckUtf8);
  AddField(app, "--limit", request, &Request::set_limit, "The most groups to show [default: 5]");
  AddField(app, "--alpha", request, &Request::set_alpha,
           "0 wants small teams, and 1 keen members [default: 0.5]");
  AddField(app, "--max-hops", request, &Request::set_max_hops,
           "From a team's seed to a tag's holder [default: the index's]");
  AddField(app, "--min-tag-frequency", request, &Request::set_min_tag_frequency,
           "Items that a holder must have tagged [default: 1]");
  AddField(app, "--method", request, &Request::set_method,
           {{"best", v1::GROUP_METHOD_BEST}, {"seed-order", v1::GROUP_METHOD_SEED_ORDER}},
           "[default: best]");
}

void AddMembers(CLI::App& program, Action& action) {
  const auto [app, command] = AddCommand<MembersCommand>(
      program, action, "members", "List the members of a community",
      "  coterie communities --user u17 --ids\n  coterie members ID --all");
  app.add_option("id", *command.request.mutable_community_id(), "A community's id")
      ->required()
      ->check(CheckUtf8);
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
  AddField(app, "--kind", command.request, &v1::LookupRequest::set_kind,
           {{"item", v1::ENTITY_KIND_ITEM},
            {"user", v1::ENTITY_KIND_USER},
            {"tag", v1::ENTITY_KIND_TAG}},
           "[default: all]");
  AddLimit(app, command.limit);
}

void AddCall(CLI::App& program, Action& action) {
  const auto [app, command] = AddCommand<CallCommand>(
      program, action, "call", "Call any RPC: JSON Lines in, JSON Lines out",
      R"(  echo '{"need": {"text": "jazz"}}' | coterie call GetPersonalizedCommunities)");
  app.add_option("method", command.method, "The RPC's name")->required();
}

int Main(int argc, char** argv) {
  ClientOptions options;
  double timeout_seconds = 10;
  bool json = false;
  CLI::App app("Asks a Coterie server about communities.", "coterie");
  app.require_subcommand(0, 1)->fallthrough();
  app.footer(
      "These options also work after a subcommand. `coterie SUBCOMMAND --help` has examples.");
  app.add_option("--server", options.server, "Where coterie-server listens")
      ->type_name("HOST:PORT")
      ->envname("COTERIE_SERVER")
      ->capture_default_str();
  app.add_option("--timeout", timeout_seconds, "Seconds to wait for each answer")
      ->check(Between(0.001, 86'400))
      ->capture_default_str();
  app.add_flag("--json", json, "Print each response as a line of JSON");

  Action action;
  AddCommunities(app, action);
  AddGroups(app, action);
  AddMembers(app, action);
  AddLookup(app, action);
  AddCommand<InfoCommand>(app, action, "info", "Describe the index being served",
                          "  coterie info\n  coterie info --json");
  AddCall(app, action);
  if (const std::optional<int> status = ParseCommandLine(app, argc, argv)) return *status;

  options.timeout =
      std::chrono::round<std::chrono::milliseconds>(std::chrono::duration<double>(timeout_seconds));
  return RunProgram(app.get_name(), [&] {
    absl::Status status = action({.client = Client(options), .json = json});
    // `call` has printed its errors already, each in its place.
    if (json && !status.ok() && !app.got_subcommand("call")) std::cout << ToJson(status) << '\n';
    return status;
  });
}

}  // namespace
}  // namespace coterie

int main(int argc, char** argv) { return coterie::Main(argc, argv); }
