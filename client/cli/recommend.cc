// The commands that rank: recommend, similar and audience.

#include <iostream>

#include "client/cli/commands.h"
#include "client/cli/entities.h"
#include "client/cli/pages.h"
#include "common/base/status.h"

namespace coterie {
namespace {

// Empty for the usual one.
std::string_view ReasonInWords(v1::Reason reason) {
  if (reason == v1::REASON_NEAREST_VECTOR) return "(nearby)";
  if (reason == v1::REASON_CONTENT) return "(by content)";
  if (reason == v1::REASON_OWN) return "(their own)";
  return reason == v1::REASON_POPULAR ? "(popular)" : "";
}

absl::Status SetRecipient(const Client& client, const RecommendCommand& command,
                          v1::RecommendRequest& request) {
  if (command.user) {
    const absl::StatusOr<std::string> id = ResolveId(client, v1::ENTITY_KIND_USER, *command.user);
    if (!request.fall_back() || !absl::IsNotFound(id.status())) RETURN_IF_ERROR(id.status());
    request.set_user_id(id.value_or(*command.user));
  }
  if (!command.likes.empty()) {
    ASSIGN_OR_RETURN(*request.mutable_interests(), ResolveItems(client, command.likes));
  } else if (!command.user && !request.fall_back()) {
    return InvalidArgument("there is nobody to recommend to; give --user or --likes");
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status Run(const Cli& cli, const RecommendCommand& command) {
  v1::RecommendRequest request = command.request;
  RETURN_IF_ERROR(SetRecipient(cli.client, command, request));
  if (command.people) request.set_kind(v1::ENTITY_KIND_USER);
  EntityTable table({{command.people ? "PERSON" : "ITEM"},
                     {"SCORE", TextTable::kRight},
                     {"BECAUSE OF"},
                     {"THEME"},
                     {"WHICH IS ABOUT"}},
                    request.attributes());
  const auto add_page = [&](const v1::RecommendResponse& page) {
    for (const v1::Recommendation& result : page.recommendations()) {
      const std::string because = fmt::format("{} {}", Shorten(result.because().name(), 30),
                                              ReasonInWords(result.reason()));
      table.AddRow({Shorten(result.entity().name(), 30), fmt::format("{:.4f}", result.score()),
                    std::string(Trim(because)), result.community().id(),
                    FitList(NamesOf(result.community().top_tags()), 40)},
                   result.entity());
    }
  };
  RETURN_IF_ERROR(
      ForEachPage(cli, &Client::Recommend, request, {command.limit}, add_page).status());
  if (cli.json) return absl::OkStatus();
  const char* const nothing = request.filter().empty()
                                  ? "Nothing that they have leads anywhere new\n"
                                  : "Nothing that they lack passes the filter\n";
  std::cout << (table.empty() ? nothing : table.ToString());
  return absl::OkStatus();
}

absl::Status Run(const Cli& cli, const SimilarCommand& command) {
  v1::FindSimilarRequest request = command.request;
  request.set_kind(command.people ? v1::ENTITY_KIND_USER : v1::ENTITY_KIND_ITEM);
  ASSIGN_OR_RETURN(*request.mutable_id(), ResolveId(cli.client, request.kind(), command.subject));
  EntityTable table({{"ID"}, {command.people ? "PERSON" : "ITEM"}, {"SCORE", TextTable::kRight}},
                    request.attributes());
  const auto add_page = [&](const v1::FindSimilarResponse& page) {
    for (const v1::SimilarResult& result : page.results()) {
      const std::string name =
          fmt::format("{} {}", Shorten(result.entity().name(), 50), ReasonInWords(result.reason()));
      table.AddRow({Shorten(result.entity().id(), 30), std::string(Trim(name)),
                    fmt::format("{:.4f}", result.score())},
                   result.entity());
    }
  };
  RETURN_IF_ERROR(
      ForEachPage(cli, &Client::FindSimilar, request, {command.limit}, add_page).status());
  if (!cli.json) std::cout << (table.empty() ? "Nothing else may be shown\n" : table.ToString());
  return absl::OkStatus();
}

absl::Status Run(const Cli& cli, const AudienceCommand& command) {
  v1::FindAudienceRequest request = command.request;
  if (command.text) {
    request.mutable_need()->set_text(*command.text);
  } else if (!command.items.empty()) {
    ASSIGN_OR_RETURN(*request.mutable_need()->mutable_vertices(),
                     ResolveItems(cli.client, command.items));
  } else {
    return InvalidArgument("there is nothing to find an audience for; give an item, or --text");
  }
  EntityTable table({{"ID"}, {"PERSON"}, {"SCORE", TextTable::kRight}, {"BECAUSE OF"}},
                    request.attributes());
  const auto add_page = [&](const v1::FindAudienceResponse& page) {
    for (const v1::AudienceMember& result : page.results())
      table.AddRow({Shorten(result.entity().id(), 30), Shorten(result.entity().name(), 30),
                    fmt::format("{:.4f}", result.score()), Shorten(result.because().name(), 40)},
                   result.entity());
  };
  RETURN_IF_ERROR(
      ForEachPage(cli, &Client::FindAudience, request, command.limit, add_page).status());
  if (!cli.json)
    std::cout << (table.empty() ? "Nobody else has anything like it\n" : table.ToString());
  return absl::OkStatus();
}

}  // namespace coterie
