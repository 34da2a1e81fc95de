#include <algorithm>
#include <iostream>
#include <utility>

#include "client/cli/commands.h"
#include "client/cli/entities.h"
#include "client/cli/pages.h"
#include "common/base/text_table.h"
#include "common/pictures/pictures.h"

namespace coterie {
namespace {

using Strings = std::vector<std::string>;

// Up to three of its classes, or if there are none, of its items.
std::vector<std::string> Themes(const v1::Coi& coi) {
  std::vector<std::string> themes(coi.labels().begin(), coi.labels().end());
  if (themes.empty()) themes = NamesOf(coi.top_items());
  themes.resize(std::min<size_t>(3, themes.size()));
  return themes;
}

// Hops count from 1.
std::vector<std::string> ItemsFoundAt(const v1::SearchCoiResponse& search, int hop) {
  std::vector<std::string> found;
  for (const v1::Discovery& discovery : search.discoveries()) {
    if (std::cmp_equal(discovery.hop(), hop) &&
        discovery.interest().kind() == v1::INTEREST_KIND_ITEM)
      found.push_back(discovery.interest().name());
  }
  return found;
}

// "a, b and c"
std::string InWords(Strings names) {
  for (std::string& name : names) name = Shorten(name, 40);
  if (names.size() < 2) return Join(names, "");
  const std::string last = names.back();
  names.pop_back();
  return Join(names, ", ") + " and " + last;
}

std::string Circle(const v1::Coi& coi) {
  if (coi.size() == 1) return fmt::format("a circle of their own ({})", coi.id());
  return fmt::format("a circle of {} who like {} ({})", coi.size(), InWords(Themes(coi)), coi.id());
}

void TellHop(const v1::SearchCoiResponse& response, int number) {
  const v1::CoiHop& hop = response.hops(number - 1);
  const std::string before =
      number == 1 ? "you" : Shorten(response.hops(number - 2).user().name(), 40);
  const std::string name = Shorten(hop.user().name(), 40);
  const auto line = [](const std::string& start, const Strings& names) {
    if (!names.empty()) std::cout << "    " << start << ' ' << InWords(names) << ".\n";
  };
  if (hop.has_crossing() || (number == 1 && !response.has_start())) {
    std::cout << fmt::format("\n{:>2}. {} {}, and meet {}.\n", number,
                             hop.has_crossing() ? "Cross to" : "Join", Circle(hop.coi()), name);
  } else {
    std::cout << fmt::format("\n{:>2}. Meet {}.\n", number, name);
  }
  line(fmt::format("Like {}, they are into", before), NamesOf(hop.shared()));
  line(fmt::format("Unlike {}, they know", before), NamesOf(hop.contra()));
  line("New for you:", ItemsFoundAt(response, number));
}

void TellSearch(const v1::SearchCoiResponse& response) {
  std::cout << (response.has_start() ? "You start in " + Circle(response.start())
                                     : "You are new here, so you start among people of like taste")
            << ".\n";
  for (int number = 1; number <= response.hops_size(); ++number) TellHop(response, number);
  const auto items = std::ranges::count(
      response.discoveries(), v1::INTEREST_KIND_ITEM,
      [](const v1::Discovery& discovery) { return discovery.interest().kind(); });
  if (response.hops().empty()) {
    std::cout << "There is nobody to ask, or nothing left to look for.\n";
  } else {
    std::cout << fmt::format("\nYou found {} in {}.\n", Counted(items, "new item"),
                             Counted(response.hops_size(), "hop"));
  }
  for (const std::string& name : response.unknown_classes())
    std::cout << "No class is named " << Quoted(name) << ".\n";
}

absl::Status Search(const Cli& cli, const CoiCommand& command,
                    const std::optional<std::string>& user) {
  v1::SearchCoiRequest request = command.request;
  if (user) request.set_user_id(*user);
  if (!command.likes.empty()) {
    ASSIGN_OR_RETURN(*request.mutable_interests(), ResolveItems(cli.client, command.likes));
  }
  for (const std::string& typed : command.wanted_items) {
    ASSIGN_OR_RETURN(const v1::Entity item, Resolve(cli.client, v1::ENTITY_KIND_ITEM, typed));
    request.add_wanted_items(item.id());
  }
  request.mutable_wanted_classes()->Assign(command.wanted_classes.begin(),
                                           command.wanted_classes.end());
  ASSIGN_OR_RETURN(const v1::SearchCoiResponse response, cli.client.SearchCoi(request));
  if (cli.json) {
    std::cout << ToJson(response) << '\n';
  } else {
    TellSearch(response);
  }
  if (command.html.empty()) return absl::OkStatus();
  const std::string seeker =
      command.user.value_or("someone who likes " + FitList(command.likes, 60));
  return WritePage(command.html, PictureOf("A search for " + seeker, "path.js", ToJson(response)));
}

std::string PlaceTable(const v1::GetCoiResponse& place) {
  TextTable table({{"COI"}, {"SIZE", TextTable::kRight}, {"LABELS"}, {"TOP ITEMS"}});
  const auto add = [&](const v1::Coi& coi) {
    table.AddRow({std::string(size_t{2} * (coi.level() - 1), ' ') + coi.id(),
                  WithCommas(coi.size()), FitList({coi.labels().begin(), coi.labels().end()}, 44),
                  FitList(NamesOf(coi.top_items()), 44)});
  };
  std::ranges::for_each(place.ancestors(), add);
  add(place.coi());
  std::ranges::for_each(place.children(), add);
  return table.ToString();
}

absl::Status ShowNeighbors(const Cli& cli, const CoiCommand& command,
                           const std::optional<std::string>& user) {
  v1::GetCoiRequest where;
  v1::ListCoiNeighborsRequest request;
  if (user) {
    where.set_user_id(*user);
    request.set_user_id(*user);
  } else {
    where.set_coi_id(command.id.value_or(""));
    request.set_coi_id(where.coi_id());
  }
  request.set_max_labels(command.request.max_labels());
  request.set_label_kind(command.request.label_kind());
  ASSIGN_OR_RETURN(const v1::GetCoiResponse place, cli.client.GetCoi(where));
  std::cout << (cli.json ? ToJson(place) : PlaceTable(place)) << '\n';

  TextTable table(
      {{"NEIGHBOR"}, {"WEIGHT", TextTable::kRight}, {"BOTH LIKE"}, {"ONLY THE NEIGHBOR LIKES"}});
  const auto add_page = [&](const v1::ListCoiNeighborsResponse& page) {
    for (const v1::CoiNeighbor& neighbor : page.neighbors()) {
      table.AddRow({user ? Shorten(neighbor.user().name(), 30) : neighbor.coi().id(),
                    fmt::format("{:.2f}", neighbor.weight()),
                    FitList(NamesOf(neighbor.relation().shared()), 44),
                    FitList(NamesOf(neighbor.relation().contra()), 44)});
    }
  };
  ASSIGN_OR_RETURN(const bool has_more,
                   ForEachPage(cli, &Client::ListCoiNeighbors, request, command.limit, add_page));
  if (!cli.json)
    std::cout << table.ToString() << (has_more ? "\nThere are more; --all lists all\n" : "");
  return absl::OkStatus();
}

}  // namespace

absl::Status Run(const Cli& cli, const CoiCommand& command) {
  if (!command.user && command.likes.empty() && !command.id)
    return InvalidArgument("there is nobody to start from; give --user, --likes or --id");
  std::optional<std::string> user;
  if (command.user) {
    ASSIGN_OR_RETURN(const v1::Entity entity,
                     Resolve(cli.client, v1::ENTITY_KIND_USER, *command.user));
    user = entity.id();
  }
  return command.show_neighbors || command.id ? ShowNeighbors(cli, command, user)
                                              : Search(cli, command, user);
}

}  // namespace coterie
