// SearchCoi.

#include <vector>

#include "server/query/answers.h"
#include "server/query/coi/messages.h"
#include "server/query/coi/walk.h"
#include "server/query/fields.h"
#include "server/query/need/vertex_need.h"
#include "server/query/recency.h"

namespace coterie {
namespace {

using SearchRequest = v1::SearchCoiRequest;
using SearchResponse = v1::SearchCoiResponse;

// The checks that need no index.
absl::StatusOr<WalkOptions> ReadOptions(const SearchRequest& request) {
  if (request.seeker_case() == SearchRequest::SEEKER_NOT_SET)
    return InvalidArgument("the seeker is missing; give user_id or interests");
  if (request.has_interests()) RETURN_IF_ERROR(CheckVertices("interests", request.interests()));
  RETURN_IF_ERROR(CheckLength("wanted_classes", request.wanted_classes_size(), 64, "classes"));
  RETURN_IF_ERROR(CheckLength("wanted_items", request.wanted_items_size(), kMaxVertices, "ids"));
  for (const std::string& name : request.wanted_classes())
    RETURN_IF_ERROR(CheckLength("an entry of wanted_classes", name.size(), kMaxIdBytes, "bytes"));
  if (!v1::CoiMethod_IsValid(request.method()))
    return InvalidArgument("method is {}; it must be COI_METHOD_BEST or COI_METHOD_PUBLISHED",
                           static_cast<int>(request.method()));
  WalkOptions options{.looks_past_labels = request.method() != v1::COI_METHOD_PUBLISHED};
  RETURN_IF_ERROR(ReadCount("max_hops", request.max_hops(), 1, 100, options.max_hops));
  RETURN_IF_ERROR(ReadCount("max_labels", request.max_labels(), 1, 100, options.max_labels));
  return options;
}

absl::StatusOr<InterestSet> ReadWanted(const Snapshot& snapshot, const CoiIndex& index,
                                       const SearchRequest& request,
                                       std::vector<std::string_view>& unknown_ids,
                                       SearchResponse& response) {
  InterestSet targets;
  for (const std::string& id : request.wanted_items()) {
    if (const std::optional<uint32_t> item = snapshot.catalog(Kind::kItems).Find(id);
        item && *item < index.model.item_classes.size()) {
      targets.items.push_back(*item);
    } else {
      unknown_ids.emplace_back(id);
    }
  }
  std::vector<std::string_view> unknown_classes;
  bool wants_everything = false;  // A root that stands for everything narrows nothing.
  for (const std::string& name : request.wanted_classes()) {
    const std::optional<uint32_t> number = index.class_names.Find(name);
    if (!number) {
      unknown_classes.emplace_back(name);
    } else if (index.model.ancestors[*number].empty()) {
      wants_everything = true;
    } else {
      targets.classes.push_back(*number);
    }
  }
  WriteDistinct(unknown_classes, *response.mutable_unknown_classes());
  if (!targets.items.empty() || !targets.classes.empty() || wants_everything) return targets;
  if (!unknown_classes.empty())
    return NoneNamed("no class is named", unknown_classes, index.class_names,
                     "GetCoi shows some classes");
  if (request.wanted_items().empty()) return targets;
  return NotFound(
      "no id in wanted_items, such as {}, is among the index's items; Lookup finds ids by name",
      Quoted(request.wanted_items(0)));
}

// Someone who starts from no COI.
absl::StatusOr<Profile> ReadOutsider(Presenter& presenter, const CoiMessages& messages,
                                     const v1::VertexNeed& interests, double recency,
                                     std::vector<std::string_view>& unknown_ids) {
  ASSIGN_OR_RETURN(std::vector<Arc> items,
                   ReadVertices(presenter.snapshot(), Kind::kItems, "interests", interests, recency,
                                unknown_ids));
  // These say nothing of the seeker's taste, but are no discoveries either.
  std::erase_if(items, [&](const Arc& item) {
    if (item.weight <= kLeastShare) presenter.visibility(Kind::kItems).Exclude(item.target);
    return item.weight <= kLeastShare;
  });
  Profile profile = messages.ProfileOf(items);
  if (!profile.items.empty()) return profile;
  return NotFound(
      "all of the interests are newer than the COIs, and like nothing in them; give others");
}

// Who searches. Without a user, they start from no COI. Without a profile, they have the user's.
struct Searcher {
  std::optional<Vertex> user;
  std::optional<Profile> profile;
};

absl::StatusOr<Searcher> ReadSearcher(Presenter& presenter, const CoiMessages& messages,
                                      const SearchRequest& request,
                                      std::vector<std::string_view>& unknown_ids) {
  const Snapshot& snapshot = presenter.snapshot();
  ASSIGN_OR_RETURN(const double recency, ReadRecency(snapshot, request));
  if (request.has_interests()) {
    ASSIGN_OR_RETURN(Profile profile,
                     ReadOutsider(presenter, messages, request.interests(), recency, unknown_ids));
    return Searcher{.profile = std::move(profile)};
  }
  ASSIGN_OR_RETURN(const Vertex user,
                   FindEntity(snapshot, Kind::kUsers, "user_id", request.user_id()));
  const std::span<const Reaction> reactions = snapshot.reactions(user);
  presenter.visibility(Kind::kItems).HidePassedOver(reactions, snapshot.seen_since());
  const bool has_home =
      messages.index().has_home(user) && !messages.index().profiles.items[user].empty();
  if (has_home && (recency == 0 || reactions.empty())) return Searcher{user};
  const Interests* const all = snapshot.interests().value_or(nullptr);
  Profile profile =
      all != nullptr ? messages.ProfileOf(ByRecency((*all)[user], reactions, recency)) : Profile();
  if (!profile.items.empty())
    return Searcher{has_home ? std::optional(user) : std::nullopt, std::move(profile)};
  return NotFound("the user {} has no interests in the index; give some as `interests`",
                  Quoted(request.user_id()));
}

void WriteHops(const Presenter& presenter, const CoiMessages& messages, std::span<const Hop> hops,
               bool by_class, SearchResponse& response) {
  for (const Hop& hop : hops) {
    v1::CoiHop& out = *response.add_hops();
    presenter.Write(Kind::kUsers, hop.user, *out.mutable_user());
    messages.Write(messages.index().Home(hop.user, messages.index().finest()), *out.mutable_coi());
    messages.Write(hop.relation.shared, by_class, *out.mutable_shared());
    messages.Write(hop.relation.contra, by_class, *out.mutable_contra());
    if (hop.crossing) messages.Write(*hop.crossing, by_class, *out.mutable_crossing());
    out.set_labels_checked(hop.labels_checked);
    response.set_labels_checked(response.labels_checked() + hop.labels_checked);
    const auto write_discoveries = [&](bool is_class) {
      for (const uint32_t interest : hop.discoveries.of(is_class)) {
        if (!messages.Shows(interest, is_class)) continue;
        v1::Discovery& discovery = *response.add_discoveries();
        messages.Write(interest, is_class, *discovery.mutable_interest());
        discovery.set_hop(response.hops_size());
      }
    };
    write_discoveries(/*is_class=*/true);
    write_discoveries(/*is_class=*/false);
  }
}

}  // namespace

absl::Status Answer(const QueryContext& context, const SearchRequest& request,
                    SearchResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  ASSIGN_OR_RETURN(WalkOptions options, ReadOptions(request));
  Presenter presenter(snapshot);
  RETURN_IF_ERROR(presenter.ReadFilter("filter", request.filter(), {Kind::kUsers}));
  RETURN_IF_ERROR(presenter.ReadFilter("item_filter", request.item_filter(), {Kind::kItems}));
  RETURN_IF_ERROR(presenter.ReadIds(request.exclude_ids(), request.only_ids(),
                                    {Kind::kUsers, Kind::kItems},
                                    Presenter::Scope::kKindsWithItsFields));
  RETURN_IF_ERROR(presenter.ReadAttributes(request.attributes()));
  options.people = &presenter.visibility(Kind::kUsers);
  options.items = &presenter.visibility(Kind::kItems);
  ASSIGN_OR_RETURN(const CoiMessages messages, CoiMessages::For(presenter));
  ASSIGN_OR_RETURN(options.by_class, messages.ReadLabelKind(request.label_kind()));
  if (!request.wanted_classes().empty())
    RETURN_IF_ERROR(messages.ReadLabelKind(v1::INTEREST_KIND_CLASS).status());
  const CoiIndex& index = messages.index();

  std::vector<std::string_view> unknown_ids;
  ASSIGN_OR_RETURN(const Searcher searcher,
                   ReadSearcher(presenter, messages, request, unknown_ids));
  const std::optional<Vertex> user = searcher.user;
  const ProfileView profile = searcher.profile
                                  ? ProfileView{searcher.profile->items, searcher.profile->classes}
                                  : index.profiles[user.value_or(0)];
  ASSIGN_OR_RETURN(const InterestSet targets,
                   ReadWanted(snapshot, index, request, unknown_ids, response));

  context.Begin(Phase::kSearch);
  ASSIGN_OR_RETURN(const std::vector<Hop> hops,
                   Walk(index, user, profile, targets, options, context.workspace, context.stop));
  context.Begin(Phase::kWrite);
  if (user) messages.Write(index.Home(*user, index.finest()), *response.mutable_start());
  WriteHops(presenter, messages, hops, options.by_class, response);
  WriteDistinct(unknown_ids, *response.mutable_unknown_ids());
  response.set_index_version(snapshot.version());
  return absl::OkStatus();
}

}  // namespace coterie
