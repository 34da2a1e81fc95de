#include <algorithm>
#include <limits>
#include <string>
#include <vector>

#include "coterie/v1/groups.pb.h"
#include "server/query/answers.h"
#include "server/query/fields.h"
#include "server/query/groups/finder.h"
#include "server/query/groups/tags_in_text.h"
#include "server/query/presenter.h"

namespace coterie {
namespace {

using GroupsRequest = v1::FindInterestGroupsRequest;
using GroupsResponse = v1::FindInterestGroupsResponse;

struct GroupsSettings {
  GroupQuery query;
  uint32_t limit = 5;
};

// The checks that need no index.
absl::StatusOr<GroupsSettings> ReadSettings(const GroupsRequest& request) {
  if (request.tags().empty() && Trim(request.text()).empty())
    return InvalidArgument("tags is empty; give 1 to {} tags, or a text", kMaxQueryTags);
  if (!request.tags().empty() && !request.text().empty())
    return InvalidArgument("tags and text are both set; give one of them");
  RETURN_IF_ERROR(CheckLength("text", request.text().size(), kMaxIdBytes, "bytes"));
  RETURN_IF_ERROR(CheckLength("tags", request.tags_size(), kMaxQueryTags, "tags"));
  for (const std::string& tag : request.tags())
    RETURN_IF_ERROR(CheckLength("an entry of tags", tag.size(), kMaxIdBytes, "bytes"));
  if (!v1::GroupMethod_IsValid(request.method())) {
    return InvalidArgument("method is {}; it must be GROUP_METHOD_BEST or GROUP_METHOD_SEED_ORDER",
                           static_cast<int>(request.method()));
  }
  GroupsSettings settings;
  RETURN_IF_ERROR(
      ReadCount("max_members", request.max_members(), 1, 1000, settings.query.max_members));
  RETURN_IF_ERROR(ReadCount("limit", request.limit(), 1, 100, settings.limit));
  RETURN_IF_ERROR(
      ReadOptional("alpha", request.has_alpha(), request.alpha(), 0, 1, settings.query.alpha));
  RETURN_IF_ERROR(ReadCount("min_tag_frequency", request.min_tag_frequency(), 1,
                            std::numeric_limits<int32_t>::max(), settings.query.min_frequency));
  return settings;
}

absl::Status ReadMaxHops(const GroupsRequest& request, const TagDirectory& directory,
                         GroupQuery& query) {
  query.max_hops = directory.max_hops;
  query.is_any_distance = !request.has_max_hops();
  const absl::Status status =
      ReadOptional("max_hops", request.has_max_hops(), request.max_hops(), 0,
                   static_cast<int32_t>(directory.max_hops), query.max_hops);
  return status.ok() ? status
                     : InvalidArgument("{}, the --max-hops of this index", Message(status));
}

absl::Status ReadPeople(const GroupsRequest& request, Presenter& presenter, GroupQuery& query) {
  RETURN_IF_ERROR(CheckLength("required_ids", request.required_ids_size(), kMaxRequired, "ids"));
  RETURN_IF_ERROR(presenter.Read(request, {Kind::kUsers}));
  Visibility& people = presenter.visibility(Kind::kUsers);
  query.people = &people;
  for (const std::string& id : request.required_ids()) {
    ASSIGN_OR_RETURN(const Vertex user, FindEntity(presenter.snapshot(), Kind::kUsers,
                                                   "an entry of required_ids", id));
    if (std::ranges::count(query.required, user) == 0) query.required.push_back(user);
    people.Admit(user);
  }
  if (query.required.size() <= query.max_members) return absl::OkStatus();
  return InvalidArgument("max_members is {}; it must be at least the {} of required_ids",
                         query.max_members, query.required.size());
}

// Returns the lists of the tags.
absl::StatusOr<std::shared_ptr<const TagListSource>> ReadTags(const QueryContext& context,
                                                              const GroupsRequest& request,
                                                              const TagIndex& index,
                                                              GroupQuery& query,
                                                              GroupsResponse& response) {
  const Catalog& catalog = context.snapshot.catalog(Kind::kTags);
  std::vector<TagPhrase> phrases = FindTagsInText(context.snapshot, index, request.text());

  for (const std::string& name : request.tags())
    phrases.push_back({name, context.snapshot.FindTag(index.names, name).value_or(kNone)});
  for (const auto& [words, tag] : phrases) {
    if (tag != kNone && std::ranges::count(query.tags, TagId{tag}) == 0)
      query.tags.push_back(TagId{tag});
  }
  RETURN_IF_ERROR(CheckLength("text", query.tags.size(), kMaxQueryTags, "tags"));
  ASSIGN_OR_RETURN(auto lists, context.snapshot.TagLists(query.tags, context.workspace));
  const auto is_unused = [&](TagId tag) { return lists->directory().highest(tag) == 0; };
  std::erase_if(query.tags, is_unused);
  std::vector<std::string_view> unknown;
  for (const auto& [words, tag] : phrases) {
    if (tag == kNone || is_unused(TagId{tag})) {
      unknown.emplace_back(words);
    } else if (request.tags().empty()) {
      v1::TagMatch& match = *response.add_matches();
      match.set_phrase(words);
      match.mutable_tag()->assign(catalog.name(tag));
    }
  }
  if (phrases.empty()) unknown.emplace_back(request.text());
  if (query.tags.empty())
    return NoneNamed("nobody has used the tag", unknown, index.names, "Lookup finds tags by name",
                     &catalog);
  WriteDistinct(unknown, *response.mutable_unknown_tags());
  return lists;
}

class GroupWriter {
 public:
  GroupWriter(const Presenter& presenter, const UserLinks& follows, const GroupQuery& query)
      : presenter_(presenter),
        users_(presenter.snapshot().catalog(Kind::kUsers)),
        follows_(follows) {
    for (const TagId tag : query.tags)
      tag_names_.push_back(presenter.snapshot().catalog(Kind::kTags).name(Number(tag)));
  }

  void Write(const Group& group, v1::InterestGroup& out) const {
    presenter_.Write(Kind::kUsers, group.seed.user, *out.mutable_seed());
    out.set_seed_score(group.seed.score);
    out.set_score(group.quality.score);
    std::vector<std::pair<Holding, Vertex>> covers(tag_names_.size());
    for (size_t i = 0; i < group.tree.size(); ++i) {
      const Vertex user = group.tree[i].user;
      v1::GroupMember& member = *out.add_members();
      presenter_.Write(Kind::kUsers, user, member);
      for (const Holding& holding : group.holdings[i]) {
        member.add_tags()->assign(tag_names_[holding.place]);
        out.set_frequency_sum(out.frequency_sum() + holding.frequency);
        if (holding.frequency > covers[holding.place].first.frequency)
          covers[holding.place] = {holding, user};
      }
      if (i > 0) WriteEdge(group.tree[group.tree[i].parent].user, user, *out.add_edges());
    }
    for (size_t place = 0; place < covers.size(); ++place)
      WriteCover(tag_names_[place], covers[place].first, covers[place].second, out);
  }

 private:
  // Trees ignore direction, but an edge is reported as the input has it.
  void WriteEdge(Vertex source, Vertex target, v1::GroupEdge& edge) const {
    if (!std::ranges::binary_search(follows_[source], target, {}, &Arc::target))
      std::swap(source, target);
    edge.mutable_source()->assign(users_.id(source));
    edge.mutable_target()->assign(users_.id(target));
  }

  void WriteCover(std::string_view tag, const Holding& holding, Vertex user,
                  v1::InterestGroup& out) const {
    if (holding.frequency == 0) {
      out.add_missing_tags()->assign(tag);
      return;
    }
    out.add_covered_tags()->assign(tag);
    v1::TagCover& cover = *out.add_covers();
    cover.mutable_tag()->assign(tag);
    cover.mutable_member_id()->assign(users_.id(user));
    cover.set_frequency(holding.frequency);
    cover.set_relevance(holding.relevance);
  }

  const Presenter& presenter_;
  const Catalog& users_;
  const UserLinks& follows_;
  std::vector<std::string_view> tag_names_;
};

}  // namespace

absl::Status Answer(const QueryContext& context, const GroupsRequest& request,
                    GroupsResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  ASSIGN_OR_RETURN(GroupsSettings settings, ReadSettings(request));
  ASSIGN_OR_RETURN(const TagIndex* tags, snapshot.tag_index());
  GroupQuery& query = settings.query;
  RETURN_IF_ERROR(ReadMaxHops(request, tags->lists.directory(), query));
  ASSIGN_OR_RETURN(const auto lists, ReadTags(context, request, *tags, query, response));
  const TagDirectory& directory = lists->directory();
  Presenter presenter(snapshot);
  RETURN_IF_ERROR(ReadPeople(request, presenter, query));

  context.Begin(Phase::kSearch);
  const GroupIndex index{*lists, *tags};
  const GroupMethod method = request.method() == v1::GROUP_METHOD_SEED_ORDER
                                 ? GroupMethod::kSeedOrder
                                 : GroupMethod::kBest;
  ASSIGN_OR_RETURN(const Groups found, FindGroups(index, query, method, settings.limit,
                                                  context.workspace, context.stop));

  context.Begin(Phase::kWrite);
  const GroupWriter writer(presenter, tags->follows, query);
  for (const Group& group : found.groups) writer.Write(group, *response.add_groups());
  for (const Vertex user : found.unreachable)
    response.add_unreachable_ids()->assign(snapshot.catalog(Kind::kUsers).id(user));
  for (const TagId tag : query.tags) {
    for (uint32_t hops = 0; hops <= query.max_hops; ++hops)
      response.set_list_entries(response.list_entries() + directory.size(tag, hops));
  }
  response.set_list_entries_read(found.entries_read);
  response.set_index_version(snapshot.version());
  return absl::OkStatus();
}

}  // namespace coterie
