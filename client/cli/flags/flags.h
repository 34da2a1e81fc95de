#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "client/cli/commands.h"
#include "client/cli/need.h"
#include "common/process/program.h"

namespace coterie {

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

template <typename Request>
void AddRecency(CLI::App& app, Request& request) {
  AddField(app, "--recency", request, &Request::set_recency,
           "How much more the latest count, from 0 to 4 [default: the index's own]");
}

inline void AddLimit(CLI::App& app, Limit& limit) {
  CLI::Option* count = app.add_option("--limit", limit.count, "The most to list")
                           ->check(Between(1, 1e9))
                           ->capture_default_str();
  app.add_flag("--all", limit.all, "List all")->excludes(count);
}

// Protobuf takes only UTF-8, and a terminal may be set to something else.
inline std::string CheckUtf8(const std::string& text) {
  return IsUtf8(text) ? "" : "it is not UTF-8; check the terminal's encoding";
}

// `whom` is what the filter is for, as in "a result".
template <typename Request>
void AddFilter(CLI::App& app, Request& request, const std::string& whom) {
  const auto add_list = [&](const char* flag, auto* list, const char* help) {
    const auto assign = [list](const std::vector<std::string>& values) {
      list->Assign(values.begin(), values.end());
    };
    return app.add_option_function<std::vector<std::string>>(flag, assign, help)
        ->allow_extra_args(false);
  };
  for (CLI::Option* flag : {
           app.add_option("--filter", *request.mutable_filter(),
                          "What " + whom + " must pass, as in 'class:Horror AND year >= 1990'"),
           add_list("--exclude", request.mutable_exclude_ids(),
                    "An id to leave out; repeat for more"),
           add_list("--only", request.mutable_only_ids(),
                    "An id to keep, and no others; repeat for more"),
           add_list("--attributes", request.mutable_attributes(),
                    "To give with each entity, separated by commas")
               ->delimiter(','),
       }) {
    flag->group("Filters")->check(CheckUtf8);
  }
}

inline void AddNeed(CLI::App& app, NeedFlags& need, const char* heading) {
  CLI::Option* user = app.add_option("--user", need.user, "A user's id or name");
  CLI::Option* vertex =
      app.add_option("--vertex", need.vertices, "A vertex's id or name; repeat for more");
  CLI::Option* text = app.add_option("--text", need.text, "Words to search for");
  for (CLI::Option* form : {user, vertex, text}) form->group(heading)->check(CheckUtf8);
  app.add_option("--also", need.also, "As if the user had this vertex too; repeat for more")
      ->needs(user)
      ->check(CheckUtf8);
  user->excludes(vertex)->excludes(text);
  vertex->excludes(text);
  app.add_option("--weights", need.weights, "One for each --vertex, separated by commas")
      ->delimiter(',')
      ->needs(vertex);
}

inline CLI::Option* AddLikes(CLI::App& app, std::vector<std::string>& likes) {
  return app.add_option("--likes", likes, "For someone new: an item's id or name; repeat for more");
}

// Each adds the subcommands of one file.
void AddStoredCommunities(CLI::App& program, Action& action);
void AddQuestions(CLI::App& program, Action& action);
void AddTools(CLI::App& program, Action& action);

}  // namespace coterie
