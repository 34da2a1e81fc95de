// The flags of the subcommands that ask about communities.

#include "client/cli/flags/flags.h"

namespace coterie {
namespace {

CLI::Option* AddHtml(CLI::App& app, std::string& path, const std::string& picture) {
  return app.add_option("--html", path, "Also write a web page with " + picture)
      ->type_name("FILE")
      ->check(CheckPathIsGiven);
}

void AddGeneticFlags(CLI::App& app, v1::GeneticOptions& options) {
  using Options = v1::GeneticOptions;
  for (CLI::Option* flag : {
           app.add_flag_callback(
               "--guided", [&options] { options.set_guided(true); },
               "Search near the need, and rank its own vertices [default: as published]"),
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

void AddFacets(CLI::App& program, Action& action) {
  const auto [app, command] = AddCommand<FacetsCommand>(
      program, action, "facets",
      "Sort someone's things into their interests, and suggest more for each",
      "  coterie facets --user u17\n"
      "  coterie facets --vertex 'Miles Davis' --vertex Portishead --vertex Tricky --html "
      "facets.html\n"
      "  coterie facets --graph users --user u17");
  using Request = v1::FindFacetsRequest;
  Request& request = command.request;
  AddNeed(app, command.need, "The need (give one)");
  AddRecency(app, request);
  AddGraph(app, request);
  AddField(app, "-k,--max-facets", request, &Request::set_max_facets, "[default: 12]");
  AddField(app, "--resolution", request, &Request::set_resolution,
           "Higher gives more facets [default: 1]");
  AddField(app, "--max-suggestions", request, &Request::set_max_suggestions,
           "For each facet [default: 10]");
  CLI::Option* token = app.add_option("--previous-layout", *request.mutable_previous_layout(),
                                      "The `layout` of the last answer, to keep its facets")
                           ->type_name("TOKEN");
  app.add_option("--layout-file", command.layout_file,
                 "Read that from this file, and write the new one to it")
      ->type_name("FILE")
      ->excludes(token);
  AddFilter(app, request, "a suggestion");
  AddHtml(app, command.html, "a shelf for each facet");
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
  AddNeed(app, command.need, "The need (give one)");
  AddRecency(app, request);
  AddGraph(app, request);
  AddField(app, "-k,--max-communities", request, &Request::set_max_communities, "[default: 50]");
  AddField(app, "--method", request, &Request::set_method,
           {{"modularity", v1::PRUNING_METHOD_MODULARITY}, {"genetic", v1::PRUNING_METHOD_GENETIC}},
           "[default: modularity]");
  AddField(app, "--resolution", request, &Request::set_resolution,
           "Higher gives smaller communities [default: 1]");
  AddField(app, "--relevance-weight", request, &Request::set_relevance_weight,
           "1 sorts by relevance; less favors variety [default: the need first]");
  app.add_option("--locate", command.locate, "Say which community has this vertex; repeat for more")
      ->check(CheckUtf8);
  app.add_option("--within", *request.mutable_within_id(),
                 "Divide only this community, of the directory or of a map")
      ->check(CheckUtf8);
  app.add_flag("--ids", command.show_ids,
               "Show each community's id, for --within and `coterie members`");
  AddFilter(app, request, "a member who is shown");
  AddHtml(app, command.html, "a map of the communities");
  AddGeneticFlags(app, *request.mutable_genetic());
}

void AddGroups(CLI::App& program, Action& action) {
  const auto [app, command] = AddCommand<GroupsCommand>(
      program, action, "groups", "Find small connected teams of users who together cover some tags",
      "  coterie groups bebop funk 'trip hop'\n"
      "  coterie groups --text 'triphop, cool jazz and Metallica' --max-members 3\n"
      "  coterie groups punk techno ambient --alpha 0.9 --limit 2");
  using Request = v1::FindInterestGroupsRequest;
  Request& request = command.request;
  CLI::Option* tags = app.add_option("tags", command.tags, "Tag names")->check(CheckUtf8);
  app.add_option("--text", *request.mutable_text(), "In place of tags: words, or items' names")
      ->check(CheckUtf8)
      ->excludes(tags);
  AddField(app, "--max-members", request, &Request::set_max_members,
           "Of a team, which may then miss tags [default: any]");
  AddField(app, "--limit", request, &Request::set_limit, "The most groups to show [default: 5]");
  AddField(app, "--alpha", request, &Request::set_alpha,
           "0 wants small teams, and 1 frequent users of the tags [default: 0.5]");
  AddField(app, "--max-hops", request, &Request::set_max_hops,
           "From a team's seed to a tag's holder [default: any, for the best method]");
  AddField(app, "--min-tag-frequency", request, &Request::set_min_tag_frequency,
           "Items that a holder must have tagged [default: 1]");
  AddField(app, "--method", request, &Request::set_method,
           {{"best", v1::GROUP_METHOD_BEST}, {"seed-order", v1::GROUP_METHOD_SEED_ORDER}},
           "[default: best]");
  app.add_option("--require", command.required,
                 "A user who must be in each team, by id or name; repeat for more")
      ->allow_extra_args(false)
      ->check(CheckUtf8);
  AddFilter(app, request, "every member");
  AddHtml(app, command.html, "a drawing of each team");
}

void AddCoi(CLI::App& program, Action& action) {
  const auto [app, command] = AddCommand<CoiCommand>(
      program, action, "coi", "Hop through communities of interest in search of something new",
      "  coterie coi --user u17\n"
      "  coterie coi --likes Portishead --likes 'Miles Davis' --want-class 'hip hop'\n"
      "  coterie coi --user u17 --neighbors");
  using Request = v1::SearchCoiRequest;
  Request& request = command.request;
  CLI::Option* user = app.add_option("--user", command.user, "A user's id or name");
  CLI::Option* likes = AddLikes(app, command.likes);
  CLI::Option* id =
      app.add_option("--id", command.id, "A COI's id, to show its place and its neighbors");
  for (CLI::Option* start : {user, likes, id})
    start->group("Where to start (give one)")->check(CheckUtf8);
  user->excludes(likes)->excludes(id);
  likes->excludes(id);
  app.add_option("--want-class", command.wanted_classes, "A class to look for; repeat for more")
      ->check(CheckUtf8);
  app.add_option("--want-item", command.wanted_items, "An item to look for; repeat for more")
      ->check(CheckUtf8);
  AddField(app, "--max-hops", request, &Request::set_max_hops,
           "The most people to meet [default: 10]");
  AddField(app, "--max-labels", request, &Request::set_max_labels,
           "The most interests in each list [default: 6]");
  AddField(app, "--by", request, &Request::set_label_kind,
           {{"class", v1::INTEREST_KIND_CLASS}, {"item", v1::INTEREST_KIND_ITEM}},
           "What people are described by [default: class, if there are any]");
  AddField(app, "--method", request, &Request::set_method,
           {{"best", v1::COI_METHOD_BEST}, {"published", v1::COI_METHOD_PUBLISHED}},
           "[default: best]");
  CLI::Option* html = AddHtml(app, command.html, "the search as a path")->excludes(id);
  app.add_flag("--neighbors", command.show_neighbors,
               "Show the user's place and neighbors, and do not search")
      ->excludes(likes)
      ->excludes(html);
  AddRecency(app, request);
  AddFilter(app, request, "a person who is met");
  app.add_option("--item-filter", *request.mutable_item_filter(),
                 "What a discovered item must pass")
      ->group("Filters")
      ->check(CheckUtf8);
  for (const char* flag : {"--filter", "--exclude", "--attributes", "--item-filter", "--recency"})
    app.get_option(flag)->excludes(id)->excludes("--neighbors");
  AddLimit(app, command.limit);
}

void AddOverlap(CLI::App& program, Action& action) {
  const auto [app, command] = AddCommand<OverlapCommand>(
      program, action, "overlap", "List the themes that a user, an item or a tag is in",
      "  coterie overlap --item Portishead\n  coterie overlap --tag mellow\n  coterie overlap");
  CLI::Option* user = app.add_option("--user", command.user, "A user's id or name");
  CLI::Option* item = app.add_option("--item", command.item, "An item's id or name");
  CLI::Option* tag = app.add_option("--tag", command.tag, "A tag's name");
  for (CLI::Option* subject : {user, item, tag})
    subject->group("Whose (give one, or none for all)")->check(CheckUtf8);
  user->excludes(item)->excludes(tag);
  item->excludes(tag);
  app.add_option("--min-users", command.min_users,
                 "Leave out themes of fewer [default: show those of 4 or more first]")
      ->check(Between(1, 1e9));
  AddFilter(app, command.request, "a member who is shown");
  AddLimit(app, command.limit);
}

void AddCoCited(CLI::App& program, Action& action) {
  const auto [app, command] = AddCommand<CoCitedCommand>(
      program, action, "cocited", "List those who are cited together, and who cites them",
      "  coterie cocited --graph users\n  coterie cocited --vertex Portishead --role core "
      "--perfect");
  CLI::Option* vertex =
      app.add_option("--vertex", command.vertex, "A vertex's id or name [default: list all]")
          ->check(CheckUtf8);
  AddField(app, "--role", command.request, &v1::ListCoCitedCommunitiesRequest::set_role,
           {{"core", v1::CO_CITED_ROLE_CORE}, {"follower", v1::CO_CITED_ROLE_FOLLOWER}},
           "[default: either]")
      ->needs(vertex);
  AddField(app, "--order", command.request, &v1::ListCoCitedCommunitiesRequest::set_order,
           {{"informative", v1::CO_CITED_ORDER_INFORMATIVE},
            {"followers", v1::CO_CITED_ORDER_FOLLOWERS}},
           "[default: informative]");
  app.add_flag("--perfect", command.perfect, "Those in which every follower cites the whole core");
  AddGraph(app, command.request);
  AddFilter(app, command.request, "a member who is shown");
  AddLimit(app, command.limit);
}

void AddRecommend(CLI::App& program, Action& action) {
  const auto [app, command] = AddCommand<RecommendCommand>(
      program, action, "recommend", "Suggest items or people, each with a reason",
      "  coterie recommend --user u17\n  coterie recommend --user u17 --people --limit 5\n"
      "  coterie recommend --likes Portishead --likes 'Miles Davis'");
  CLI::Option* user = app.add_option("--user", command.user, "A user's id or name");
  CLI::Option* likes = AddLikes(app, command.likes);
  for (CLI::Option* subject : {user, likes})
    subject->group("For whom (give one, or both for a user with a basket)")->check(CheckUtf8);
  app.add_flag("--people", command.people, "Suggest people, and not items");
  AddRecency(app, command.request);
  app.add_flag_callback(
      "--include-own", [&request = command.request] { request.set_include_own(true); },
      "Offer their own items again, as far as people return to theirs");
  app.add_flag_callback(
      "--fall-back", [&request = command.request] { request.set_fall_back(true); },
      "Fill up with what is popular, also for an unknown user or for nobody");
  app.add_option("--limit", command.limit, "The most to suggest")
      ->check(Between(1, 1000))
      ->capture_default_str();
  AddFilter(app, command.request, "a result");
}

void AddSimilar(CLI::App& program, Action& action) {
  const auto [app, command] = AddCommand<SimilarCommand>(
      program, action, "similar", "List what is like one item, or who is like one person",
      "  coterie similar Portishead\n  coterie similar u17 --people\n"
      "  coterie similar 'Miles Davis' --filter 'NOT class:jazz' --attributes class");
  app.add_option("id", command.subject, "An item's or a user's id or name")
      ->required()
      ->check(CheckUtf8);
  app.add_flag("--people", command.people, "Compare people, and not items");
  app.add_option("--limit", command.limit, "The most to list")
      ->check(Between(1, 1000))
      ->capture_default_str();
  AddFilter(app, command.request, "a result");
}

}  // namespace

void AddQuestions(CLI::App& program, Action& action) {
  AddFacets(program, action);
  AddCommunities(program, action);
  AddGroups(program, action);
  AddCoi(program, action);
  AddOverlap(program, action);
  AddCoCited(program, action);
  AddRecommend(program, action);
  AddSimilar(program, action);
}

}  // namespace coterie
