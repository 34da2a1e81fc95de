

#include <algorithm>
#include <limits>
#include <optional>
#include <vector>

#include "common/base/sequences.h"
#include "coterie/v1/overlap.pb.h"
#include "server/query/answers.h"
#include "server/query/fields.h"
#include "server/query/overlap/messages.h"

namespace coterie {
namespace {

using ListRequest = v1::ListOverlappingCommunitiesRequest;

absl::StatusOr<std::vector<Arc>> SubjectsCommunities(const Snapshot& snapshot,
                                                     const CommunityTables& tables,
                                                     const ListRequest& request) {
  const auto of = [&](Kind kind,
                      const absl::StatusOr<uint32_t>& entity) -> absl::StatusOr<std::vector<Arc>> {
    RETURN_IF_ERROR(entity.status());
    const std::span<const Arc> own = tables.parts[Number(kind)].memberships[*entity];
    return std::vector(own.begin(), own.end());
  };
  if (request.has_user_id())
    return of(Kind::kUsers, FindEntity(snapshot, Kind::kUsers, "user_id", request.user_id()));
  if (request.has_item_id())
    return of(Kind::kItems, FindEntity(snapshot, Kind::kItems, "item_id", request.item_id()));
  if (request.has_tag_id())
    return of(Kind::kTags, FindEntity(snapshot, Kind::kTags, "tag_id", request.tag_id()));
  RETURN_IF_ERROR(CheckLength("tag", request.tag().size(), kMaxIdBytes, "bytes"));
  ASSIGN_OR_RETURN(const NameFinder* names, snapshot.tag_names());
  if (const std::optional<uint32_t> tag = snapshot.FindTag(*names, request.tag()))
    return of(Kind::kTags, *tag);
  return NoneNamed("no tag is named", std::array<std::string_view, 1>{request.tag()}, *names,
                   "Lookup finds tags by the start of a name", &snapshot.catalog(Kind::kTags));
}

uint32_t UserCount(const CommunityTables& tables, uint32_t community) {
  return Size32(tables.parts[Number(Kind::kUsers)].members[community]);
}

// With no weights, and so in their stored order. The largest come first, and a theme has no more
// users than taggings.
std::vector<Arc> ThemesOfAtLeast(const CommunityTables& tables, uint32_t min_users) {
  std::vector<Arc> themes;
  for (uint32_t theme = 0; theme < tables.size() && tables.support[theme] >= min_users; ++theme) {
    if (UserCount(tables, theme) >= min_users) themes.push_back({theme, 0});
  }
  return themes;
}

}  // namespace

absl::Status Answer(const QueryContext& context, const ListRequest& request,
                    v1::ListOverlappingCommunitiesResponse& response) {
  const Snapshot& snapshot = context.snapshot;
  uint32_t top = kDefaultTopMembers;
  RETURN_IF_ERROR(ReadCount("max_members", request.max_members(), 1, 100, top));
  uint32_t min_users = 1;
  RETURN_IF_ERROR(ReadCount("min_users", request.min_users(), 1,
                            std::numeric_limits<int32_t>::max(), min_users));
  ASSIGN_OR_RETURN(const CommunityTables* tables, snapshot.overlap());
  Presenter presenter(snapshot);
  RETURN_IF_ERROR(presenter.Read(request, {kAllKinds.begin(), kAllKinds.end()},
                                 Presenter::Scope::kKindsWithItsFields));
  const bool has_subject = request.subject_case() != ListRequest::SUBJECT_NOT_SET;
  const bool lists_all = !has_subject && min_users == 1;
  std::vector<Arc> own;
  if (has_subject) {
    ASSIGN_OR_RETURN(own, SubjectsCommunities(snapshot, *tables, request));
  } else if (!lists_all) {
    own = ThemesOfAtLeast(*tables, min_users);
  }
  const double taggings = TotalWeight(own);
  std::string list = fmt::format("overlap\n{}\n{}\n{}\n{}", request.user_id(), request.item_id(),
                                 request.tag_id(), request.tag());
  if (min_users > 1) {
    std::erase_if(own,
                  [&](const Arc& theme) { return UserCount(*tables, theme.target) < min_users; });
    list += fmt::format("\n{}", min_users);
  }
  std::ranges::sort(own, Heavier);
  const auto theme_at = [&](uint32_t i) { return lists_all ? i : own[i].target; };
  const auto write = [&](uint32_t i) {
    v1::OverlappingCommunity* const out = response.add_communities();
    const double strength = has_subject ? own[i].weight / taggings : 0;
    WriteTheme(presenter, *tables, {theme_at(i), 0}, top, *out);
    out->set_strength(strength);
    return out;
  };
  response.set_index_version(snapshot.version());
  return WritePage(
      snapshot, list, lists_all ? tables->size() : Size32(own), request, response,
      [&](uint32_t i) { return !snapshot.IsHidden({tables, theme_at(i)}); }, write,
      snapshot.has_community_edits());
}

}  // namespace coterie
