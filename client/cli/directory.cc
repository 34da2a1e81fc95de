// The commands about stored communities: directory, community and memberships.

#include <iostream>

#include "google/protobuf/util/time_util.h"

#include "client/cli/commands.h"
#include "client/cli/entities.h"
#include "client/cli/pages.h"

namespace coterie {
namespace {

constexpr size_t kTitleWidth = 40;
constexpr size_t kLineWidth = 86;  // After a heading, within 100 columns.
constexpr int kTrendingShown = 5;

std::string TopMembers(const v1::Community& community, size_t width) {
  return FitList(
      NamesOf(community.top_items().empty() ? community.top_users() : community.top_items()),
      width);
}

class CommunityTable {
 public:
  void Add(const v1::Community& community) {
    table_.AddRow({community.id(), Shorten(community.title(), kTitleWidth),
                   WithCommas(community.size()),
                   community.growth() != 0 ? fmt::format("{:+}", community.growth()) : "",
                   community.child_count() > 0 ? WithCommas(community.child_count()) : "",
                   TopMembers(community, 50)});
  }
  std::string ToString() const { return table_.ToString(); }

 private:
  TextTable table_{{{"ID"},
                    {"TITLE"},
                    {"SIZE", TextTable::kRight},
                    {"GROWTH", TextTable::kRight},
                    {"PARTS", TextTable::kRight},
                    {"TOP MEMBERS"}}};
};

std::string DateOf(const google::protobuf::Timestamp& time) {
  return google::protobuf::util::TimeUtil::ToString(time).substr(
      0, std::string_view("YYYY-MM-DD").size());
}

std::string DescribeEvent(const v1::CommunityHistory::Event& event) {
  const std::string others = Join({event.other_ids().begin(), event.other_ids().end()}, ", ");
  if (event.type() == v1::COMMUNITY_EVENT_TYPE_SPLIT) return "split off " + others;
  if (event.type() == v1::COMMUNITY_EVENT_TYPE_MERGED) return "took members of " + others;
  if (event.type() == v1::COMMUNITY_EVENT_TYPE_ENDED) return "the one asked for ended in " + others;
  return others.empty() ? "born" : "born from " + others;
}

// None where the index has no interests, or they have no times.
std::vector<std::string> TrendingIn(const Client& client, const v1::GetCommunityRequest& page) {
  v1::ListMembersRequest request;
  request.set_community_id(page.id());
  request.set_order(v1::MEMBER_ORDER_TRENDING);
  request.set_page_size(kTrendingShown);
  request.set_filter(page.filter());
  *request.mutable_exclude_ids() = page.exclude_ids();
  *request.mutable_only_ids() = page.only_ids();
  const v1::ListMembersResponse trending =
      client.ListMembers(request).value_or(v1::ListMembersResponse());
  std::vector<std::string> names = NamesOf(trending.members());
  names.resize(std::ranges::count_if(trending.strengths(), [](double trend) { return trend > 0; }));
  return names;
}

}  // namespace

absl::Status Run(const Cli& cli, const DirectoryCommand& command) {
  CommunityTable table;
  uint32_t total = 0;
  const auto add_page = [&](const v1::ListCommunitiesResponse& page) {
    total = page.total_size();
    for (const v1::Community& community : page.communities()) table.Add(community);
  };
  ASSIGN_OR_RETURN(const bool has_more, ForEachPage(cli, &Client::ListCommunities, command.request,
                                                    command.limit, add_page));
  if (cli.json) return absl::OkStatus();
  const char* const none = command.request.parent_id().empty()
                               ? "There is none\n"
                               : "It has no parts; `coterie members` lists its members\n";
  std::cout << (total > 0 ? table.ToString() + CommunityTotal(total, has_more) : none);
  return absl::OkStatus();
}

absl::Status Run(const Cli& cli, const CommunityCommand& command) {
  ASSIGN_OR_RETURN(const v1::GetCommunityResponse page, cli.client.GetCommunity(command.request));
  if (cli.json) {
    std::cout << ToJson(page) << '\n';
    return absl::OkStatus();
  }
  const v1::Community& community = page.community();
  std::cout << fmt::format("{} ({}): {}\n\n", Printable(community.title()), community.id(),
                           Counted(community.size(), "member"));
  const auto print = [](std::string_view heading, const std::vector<std::string>& entries) {
    if (!entries.empty())
      std::cout << fmt::format("{:<12}  {}\n", heading, FitList(entries, kLineWidth));
  };
  const auto print_each = [&](std::string_view heading, const auto& communities) {
    for (const v1::Community& other : communities)
      print(std::exchange(heading, ""), {fmt::format("{} ({})", other.title(), other.id())});
  };
  if (!page.redirected_from().empty()) print("In place of", {page.redirected_from()});
  print_each("Within", page.path());
  print("Labels", {community.labels().begin(), community.labels().end()});
  print("Top items", NamesOf(community.top_items()));
  print("Trending", TrendingIn(cli.client, command.request));
  print("Top users", NamesOf(community.top_users()));
  print_each("Related", page.related());
  std::string_view heading = "History";
  for (const v1::CommunityHistory::Event& event : page.history().events())
    print(std::exchange(heading, ""), {DateOf(event.time()) + ' ' + DescribeEvent(event)});
  const v1::CommunityHistory::Size& first = page.history().sizes(0);
  if (first.size() != community.size())
    print(heading,
          {fmt::format("{} it had {}", DateOf(first.time()), Counted(first.size(), "member"))});
  if (community.child_count() == 0) return absl::OkStatus();

  DirectoryCommand parts;
  parts.request.set_parent_id(community.id());
  parts.request.set_filter(command.request.filter());
  *parts.request.mutable_exclude_ids() = command.request.exclude_ids();
  *parts.request.mutable_only_ids() = command.request.only_ids();
  std::cout << '\n';
  return Run(cli, parts);
}

absl::Status Run(const Cli& cli, const MembershipsCommand& command) {
  v1::ListMembershipsRequest request = command.request;
  if (command.user) {
    ASSIGN_OR_RETURN(*request.mutable_user_id(),
                     ResolveId(cli.client, v1::ENTITY_KIND_USER, *command.user));
  } else if (command.item) {
    ASSIGN_OR_RETURN(*request.mutable_item_id(),
                     ResolveId(cli.client, v1::ENTITY_KIND_ITEM, *command.item));
  } else if (!command.likes.empty()) {
    ASSIGN_OR_RETURN(*request.mutable_interests(), ResolveItems(cli.client, command.likes));
  } else {
    return InvalidArgument("there is nobody to ask about; give --user, --item or --likes");
  }
  TextTable table(
      {{"ID"}, {"TITLE"}, {"STRENGTH", TextTable::kRight}, {"BECAUSE OF"}, {"TOP MEMBERS"}});
  uint32_t total = 0;
  const auto add_page = [&](const v1::ListMembershipsResponse& page) {
    total = page.total_size();
    for (const v1::Membership& one : page.memberships())
      table.AddRow({one.community().id(), Shorten(one.community().title(), kTitleWidth),
                    Percent(one.strength()), Shorten(one.because().name(), 24),
                    TopMembers(one.community(), 40)});
  };
  ASSIGN_OR_RETURN(const bool has_more,
                   ForEachPage(cli, &Client::ListMemberships, request, command.limit, add_page));
  if (!cli.json)
    std::cout << (total > 0 ? table.ToString() + CommunityTotal(total, has_more)
                            : "Nothing leads to any\n");
  return absl::OkStatus();
}

}  // namespace coterie
