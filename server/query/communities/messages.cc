#include "server/query/communities/messages.h"

#include <algorithm>

#include "server/query/prefetch.h"

namespace coterie {
namespace {

constexpr int kTopMembers = 5;

}  // namespace

bool IsStoredId(const Snapshot& snapshot, std::string_view id) {
  const std::optional<CommunityName> name = CommunityName::Parse(id);
  return name && snapshot.communities().families.contains(name->family);
}

absl::StatusOr<StoredCommunity> FindCommunity(const Snapshot& snapshot, std::string_view field,
                                              std::string_view id) {
  if (id.empty()) return InvalidArgument("{} is empty; give the id of a community", field);
  if (!IsStoredId(snapshot, id)) return BadToken(field, id);
  const std::optional<StoredCommunity> found = snapshot.communities().Find(id);
  if (!found)
    return NotFound(
        "{} {} leads to no community in version {}; ListCommunities gives those that it has", field,
        Quoted(id), snapshot.version());
  if (snapshot.IsHidden(*found))
    return NotFound(
        "{} {} is hidden; a change of that community, or of the one that holds it, shows it again",
        field, Quoted(id));
  return *found;
}

absl::StatusOr<StoredCommunity> FindCommunityOfAList(const Snapshot& snapshot,
                                                     std::string_view field, std::string_view id) {
  const absl::StatusOr<StoredCommunity> found = FindCommunity(snapshot, field, id);
  if (!absl::IsNotFound(found.status()) || snapshot.communities().Find(id)) return found;
  return FailedPrecondition(
      "{} {} belongs to another index version, and version {} has no such community; repeat the "
      "request that gave it",
      field, Quoted(id), snapshot.version());
}

absl::StatusOr<std::vector<const CommunityTables*>> ReadFamilies(const Snapshot& snapshot,
                                                                 v1::CommunityKind kind,
                                                                 Kind graph) {
  if (!v1::CommunityKind_IsValid(kind))
    return InvalidArgument("kind is {}; it must be a CommunityKind, such as COMMUNITY_KIND_ITEMS",
                           static_cast<int>(kind));
  const Communities& all = snapshot.communities();
  CommunityFamily family =
      DirectoryFamily(kind == v1::COMMUNITY_KIND_UNSPECIFIED ? graph : Kind::kItems);
  if (kind == v1::COMMUNITY_KIND_USERS) family = DirectoryFamily(Kind::kUsers);
  if (kind == v1::COMMUNITY_KIND_COI) family = CoiFamily(0);
  if (kind == v1::COMMUNITY_KIND_THEME) family = OverlapFamily();
  if (kind == v1::COMMUNITY_KIND_CO_CITED) {
    family = CoCitedFamily(graph, /*perfect=*/false);
    if (all.FindFamily(family.name) == nullptr)
      family = CoCitedFamily(snapshot.default_cocited_graph(), /*perfect=*/false);
  }
  RETURN_IF_ERROR(all.families.at(family.name).status());
  std::vector families = {all.FindFamily(family.name)};
  RETURN_IF_ERROR(RequirePages(*families[0]));
  while (family.kind == CommunityKind::kCoi &&
         all.FindFamily(families.back()->family.below) != nullptr)
    families.push_back(all.FindFamily(families.back()->family.below));
  return families;
}

v1::CommunityKind ToProtoKind(CommunityKind kind) {
  return static_cast<v1::CommunityKind>(Number(kind) + 1);
}

absl::Status RequirePages(const CommunityTables& tables) {
  return tables.pages ? absl::OkStatus() : TooOldFor("the pages of communities");
}

NeighborSource NeighborSourceOf(const Snapshot& snapshot, const CommunityFamily& family) {
  if (family.kind == CommunityKind::kCoi) return {&snapshot.stored()->tables.cois->similarity};
  const GraphTables* const tables = snapshot.graph(family.member_kind()).value_or(nullptr);
  const RelatedItems* const related =
      family.member_kind() == Kind::kItems ? snapshot.related().value_or(nullptr) : nullptr;
  return {related != nullptr ? &related->neighbors : nullptr,
          tables != nullptr ? &tables->graph : nullptr};
}

std::string TitleOf(const Presenter& presenter, StoredCommunity community) {
  const Snapshot& snapshot = presenter.snapshot();
  if (!community.tables->pages || snapshot.IsHidden(community)) return "";
  if (const CommunityEdit* const edit = snapshot.community_edit(community.key());
      edit != nullptr && !edit->title.empty())
    return edit->title;
  const HiddenLabels& hidden = snapshot.hidden();
  const auto name_of = [&](Kind kind, uint32_t entity) -> std::optional<std::string_view> {
    if (!presenter.visibility(kind).Shows(entity)) return std::nullopt;
    const std::string_view name = snapshot.catalog(kind).name(entity);
    if (hidden.words.Blocks(name)) return std::nullopt;
    return name;
  };
  return community.Title(name_of, [&](uint32_t label) {
    return !hidden.of_families.at(community.tables->family.name)[label];
  });
}

std::vector<std::string_view> LabelsOf(const Snapshot& snapshot, StoredCommunity community) {
  const std::vector<bool>& is_hidden =
      snapshot.hidden().of_families.at(community.tables->family.name);
  std::vector<std::string_view> labels;
  for (const uint32_t label : community.pages().labels[community.number]) {
    if (!is_hidden[label]) labels.push_back(community.pages().label_names[label]);
  }
  return labels;
}

void CommunityPresenter::Write(StoredCommunity community, v1::Community& out) const {
  const Communities& all = snapshot().communities();
  for (const Kind kind : kGraphKinds) {
    for (const uint32_t member :
         Prefix(community.pages().exemplars[kind][community.number], kTopMembers))
      PrefetchEntity(snapshot().catalog(kind), member);
  }
  out.set_id(community.id());
  out.set_kind(ToProtoKind(community.tables->family.kind));
  for (const std::string_view label : LabelsOf(snapshot(), community))
    out.add_labels()->assign(label);
  out.set_size(community.size());
  if (const std::optional<StoredCommunity> parent = all.Parent(community))
    out.set_parent_id(parent->id());
  out.set_child_count(static_cast<uint32_t>(std::ranges::count_if(
      all.Children(community), [&](StoredCommunity child) { return Shows(child); })));
  out.set_is_catch_all(community.is_catch_all());
  out.set_growth(community.pages().history.growth[community.number]);
  out.set_title(TitleOf(entities_, community));
  AddTopMembers(community, Kind::kItems, *out.mutable_top_items());
  AddTopMembers(community, Kind::kUsers, *out.mutable_top_users());
}

absl::flat_hash_set<uint32_t> CommunityPresenter::KeysOf(const Presenter::Strings& ids) const {
  absl::flat_hash_set<uint32_t> keys;
  for (const std::string& id : ids) {
    if (const auto found = snapshot().communities().Find(id)) keys.insert(found->key());
  }
  return keys;
}

void CommunityPresenter::AddTopMembers(StoredCommunity community, Kind kind,
                                       EntityList& list) const {
  const std::span<const uint32_t> exemplars = community.pages().exemplars[kind][community.number];
  for (size_t i = 0; i < exemplars.size() && list.size() < kTopMembers; ++i)
    entities_.Add(kind, exemplars[i], list);
  // Under labels, nothing says which of the others carry them.
  if (community.pages().titles[community.number].kind == StoredTitle::kByLabels) return;
  const std::span<const Arc> members = community.tables->MembersOf(community.number, kind);
  entities_.AddFirst(kind, members.subspan(std::min(members.size(), exemplars.size())),
                     kTopMembers - list.size(), list);
}

}  // namespace coterie
