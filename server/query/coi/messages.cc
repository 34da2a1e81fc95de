#include "server/query/coi/messages.h"

#include <algorithm>

#include "server/query/coi/seeker.h"
#include "server/query/communities/messages.h"
#include "server/query/fields.h"
#include "server/query/token.h"

namespace coterie {

absl::StatusOr<CoiMessages> CoiMessages::For(const Presenter& presenter) {
  ASSIGN_OR_RETURN(const CoiIndex* index, presenter.snapshot().coi_index());
  return CoiMessages(presenter, *index);
}

absl::StatusOr<CoiId> CoiMessages::ReadId(std::string_view field, std::string_view id) const {
  if (!id.starts_with("coi-")) return BadToken(field, id);
  ASSIGN_OR_RETURN(const StoredCommunity coi, FindCommunityOfAList(snapshot_, field, id));
  const auto level = std::ranges::find(index_.levels, coi.tables->family.name,
                                       [](const CoiLevel& one) { return one.names.family; });
  return CoiId{static_cast<uint32_t>(level - index_.levels.begin()), coi.number};
}

std::vector<Arc> CoiMessages::NearestTo(std::span<const Arc> items, Workspace& workspace) const {
  const Profile profile = ProfileOf(items);
  const InterestSet nothing;
  return Seeker(index_, {profile.items, profile.classes}, nothing, workspace)
      .Nearest(CoiIndex::kNeighbors);
}

absl::StatusOr<std::vector<Arc>> CoiMessages::NearestTo(Vertex newcomer,
                                                        Workspace& workspace) const {
  const auto* const interests = snapshot_.interests().value_or(nullptr);
  std::vector<Arc> nearest =
      NearestTo(interests != nullptr ? (*interests)[newcomer] : std::span<const Arc>(), workspace);
  if (const GraphTables* users = snapshot_.graph(Kind::kUsers).value_or(nullptr);
      nearest.empty() && users != nullptr) {
    for (const Arc& linked : snapshot_.PlaceAmongStored(Kind::kUsers, std::array{Arc{newcomer}}))
      nearest.push_back({users->graph.order.vertex(linked.target), 0});
  }
  if (!nearest.empty()) return nearest;
  return NotFound(
      "the user {} is newer than the COIs, and like nobody in them; add an interest, or wait for "
      "`coterie-index update`",
      Quoted(snapshot_.catalog(Kind::kUsers).id(newcomer)));
}

Profile CoiMessages::ProfileOf(std::span<const Arc> items) const {
  std::vector<Edge> stored;
  for (const Arc& item : items) {
    if (item.target < index_.model.item_classes.size()) {
      stored.push_back({0, item.target, item.weight});
    } else if (const GraphTables* tables = snapshot_.graph(Kind::kItems).value_or(nullptr)) {
      for (const Arc& near : snapshot_.PlaceAmongStored(Kind::kItems, std::array{item}))
        stored.push_back({0, tables->graph.order.vertex(near.target), near.weight});
    }
  }
  return index_.model.MakeProfile(MakeGraph(1, stored).arcs);
}

absl::StatusOr<bool> CoiMessages::ReadLabelKind(v1::InterestKind kind) const {
  if (!v1::InterestKind_IsValid(kind)) {
    return InvalidArgument("label_kind is {}; it must be INTEREST_KIND_CLASS or INTEREST_KIND_ITEM",
                           static_cast<int>(kind));
  }
  const bool has_classes = index_.model.has_classes();
  if (kind == v1::INTEREST_KIND_CLASS && !has_classes) {
    return FailedPrecondition(
        "the index has no classes of items; rebuild it with --item-classes or --taggings");
  }
  return has_classes && kind != v1::INTEREST_KIND_ITEM;
}

bool CoiMessages::Shows(uint32_t interest, bool is_class) const {
  return is_class ? !snapshot_.hidden().coi_classes[interest]
                  : presenter_.visibility(Kind::kItems).Shows(interest);
}

void CoiMessages::Write(CoiId coi, v1::Coi& out) const {
  const CoiLevel& level = index_.levels[coi.level];
  const std::span<const Arc> members = level.members[coi.number];
  out.set_id(level.names[coi.number]);
  out.set_level(coi.level + 1);
  out.set_size(static_cast<uint32_t>(members.size()));
  const StoredCommunity community{snapshot_.communities().FindFamily(level.names.family),
                                  coi.number};
  if (snapshot_.IsHidden(community)) return;
  out.set_title(TitleOf(presenter_, community));
  for (const Arc& label : level.highlights.classes[coi.number]) {
    if (Shows(label.target, /*is_class=*/true))
      out.add_labels()->assign(index_.model.class_names[label.target]);
  }
  presenter_.AddFirst(Kind::kItems, level.highlights.items[coi.number], kNone,
                      *out.mutable_top_items());
  presenter_.AddFirst(Kind::kUsers, members, 5, *out.mutable_top_members());
}

void CoiMessages::Write(uint32_t interest, bool is_class, v1::Interest& out) const {
  if (is_class) {
    out.mutable_id()->assign(index_.model.class_names[interest]);
    out.set_name(out.id());
  } else {
    presenter_.Write(Kind::kItems, interest, out);
  }
  out.set_kind(is_class ? v1::INTEREST_KIND_CLASS : v1::INTEREST_KIND_ITEM);
}

void CoiMessages::Write(std::span<const uint32_t> interests, bool are_classes,
                        Interests& out) const {
  for (const uint32_t interest : interests) {
    if (Shows(interest, are_classes)) Write(interest, are_classes, *out.Add());
  }
}

void CoiMessages::Write(const Relation& relation, bool by_class, v1::Relation& out) const {
  Write(relation.shared, by_class, *out.mutable_shared());
  Write(relation.contra, by_class, *out.mutable_contra());
  Write(relation.reverse_contra, by_class, *out.mutable_reverse_contra());
}

}  // namespace coterie
