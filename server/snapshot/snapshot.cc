#include "server/snapshot/snapshot.h"

#include <utility>

#include "absl/strings/numbers.h"
#include "absl/time/clock.h"

#include "common/base/status.h"
#include "common/changes/community_edits.h"
#include "server/overlay/tag_lists.h"
#include "server/overlay/views.h"

namespace coterie {
namespace {

std::chrono::seconds SeenForOf(const v1::Manifest& manifest) {
  constexpr std::chrono::days kUsual(30);
  const auto given = manifest.parameters().find("seen-for");
  uint32_t seconds = 0;
  if (given == manifest.parameters().end() || !absl::SimpleAtoi(given->second, &seconds))
    return kUsual;
  return std::chrono::seconds(seconds);
}

}  // namespace
namespace {

template <typename View>
absl::StatusOr<const View*> AddressOf(const absl::StatusOr<View>& view) {
  if (!view.ok()) return view.status();
  return &*view;
}

}  // namespace

Snapshot::Snapshot(std::shared_ptr<const ServedVersion> version)
    : version_(std::move(version)), sequence_(manifest().sequence()) {}

Snapshot::Snapshot(std::shared_ptr<const Overlay> overlay, Sequence sequence, StopCheck stop)
    : version_(overlay->version),
      overlay_(std::move(overlay)),
      sequence_(sequence),
      has_community_edits_(!version_->community_edits.empty() ||
                           !overlay_->community_edits.IsEmptyAt(sequence)),
      views_(std::make_unique<OverlayViews>(*overlay_, sequence, std::move(stop))) {}

Snapshot::~Snapshot() = default;

absl::StatusOr<std::shared_ptr<const Snapshot>> Snapshot::Load(IndexVersion version,
                                                               ServingRules rules) {
  ASSIGN_OR_RETURN(ServedTables tables, ReadServedTables(version));
  ASSIGN_OR_RETURN(HiddenLabels hidden,
                   FindHiddenLabels(version, tables, std::move(rules.blocked)));
  const std::chrono::seconds seen_for = rules.seen_for.value_or(SeenForOf(version.manifest));
  ASSIGN_OR_RETURN(const StringArray changes, ReadCommunityChanges(version));
  CommunityEdits edits = ResolveCommunityChanges(tables.communities, changes);
  const IndexStamp stamp = StampOf(version.manifest);
  const Kind default_graph = DefaultGraph(version);
  return std::make_shared<const Snapshot>(std::make_shared<const ServedVersion>(
      ServedVersion{std::move(version), std::move(tables), stamp, default_graph, std::move(hidden),
                    std::move(edits), seen_for.count() * kMicrosPerSecond}));
}

Micros Snapshot::seen_since() const { return absl::ToUnixMicros(absl::Now()) - version_->seen_for; }

absl::StatusOr<std::shared_ptr<const Snapshot>> Snapshot::LoadCurrent(const Path& index,
                                                                      size_t cache_bytes) {
  ASSIGN_OR_RETURN(IndexVersion version, OpenCurrentVersion(index, cache_bytes));
  return Load(std::move(version));
}

template <typename View>
absl::StatusOr<const View*> Snapshot::Patched(
    const absl::StatusOr<View>& view, const View& (OverlayViews::*patch)(const View&)) const {
  return views_ == nullptr || !view.ok() ? AddressOf(view) : &((*views_).*patch)(*view);
}

std::unique_ptr<const Snapshot> Snapshot::Earlier(Sequence sequence) const {
  if (overlay_ == nullptr || sequence < manifest().sequence() || sequence >= sequence_)
    return nullptr;
  return std::make_unique<const Snapshot>(overlay_, sequence,
                                          [this] { return views_->CheckStop(); });
}

uint64_t Snapshot::pending_changes() const {
  return overlay_ != nullptr ? sequence_ - overlay_->start : 0;
}

absl::Status Snapshot::interruption() const {
  return views_ != nullptr ? views_->interruption() : absl::OkStatus();
}

const Catalog& Snapshot::catalog(Kind kind) const {
  return views_ != nullptr ? views_->catalog(kind) : tables().catalogs[kind];
}

EntityFields Snapshot::fields(Kind kind) const {
  return {&catalog(kind), &tables().attributes[kind],
          views_ != nullptr ? &views_->attributes(kind) : nullptr};
}

std::span<const Reaction> Snapshot::reactions(uint32_t user) const {
  return (views_ != nullptr ? views_->reactions(tables().reactions) : tables().reactions)
      .RowOrEmpty(user);
}

const ItemContent& Snapshot::content() const {
  return views_ != nullptr ? views_->content(tables().content) : tables().content;
}

absl::StatusOr<const GraphTables*> Snapshot::graph(Kind kind) const {
  const absl::StatusOr<GraphAndTree>& stored = tables().graphs[kind];
  RETURN_IF_ERROR(stored.status());
  return views_ != nullptr ? &views_->graph(*stored, kind) : &*stored;
}

absl::StatusOr<const TreeIndex*> Snapshot::tree_index(Kind kind) const {
  RETURN_IF_ERROR(tables().graphs[kind].status());
  return AddressOf(tables().graphs[kind]->tree_index);
}

absl::StatusOr<const TextIndex*> Snapshot::text(Kind kind) const {
  return AddressOf(tables().texts[kind]);
}

absl::StatusOr<const GivenLinks*> Snapshot::follows() const {
  return Patched(tables().follows, &OverlayViews::follows);
}

absl::StatusOr<const Interests*> Snapshot::interests() const {
  return Patched(tables().interests, &OverlayViews::interests);
}

absl::StatusOr<const Interests*> Snapshot::known_items() const {
  return Patched(tables().known_items, &OverlayViews::known_items);
}

absl::StatusOr<const RelatedItems*> Snapshot::related() const {
  return Patched(tables().related, &OverlayViews::related);
}

absl::StatusOr<const TagIndex*> Snapshot::tag_index() const {
  return Patched(tables().tags, &OverlayViews::tag_index);
}

absl::StatusOr<const CoiIndex*> Snapshot::coi_index() const {
  return Patched(tables().cois, &OverlayViews::coi_index);
}

absl::StatusOr<const NameFinder*> Snapshot::tag_names() const {
  return AddressOf(tables().tag_names);
}

absl::StatusOr<const CommunityTables*> Snapshot::overlap() const {
  return Patched(communities().families.at(OverlapFamily().name), &OverlayViews::overlap);
}

absl::StatusOr<const CommunityTables*> Snapshot::cocited(Kind graph, bool perfect) const {
  return AddressOf(communities().families.at(CoCitedFamily(graph, perfect).name));
}

absl::StatusOr<const ItemUsers*> Snapshot::item_users() const {
  return Patched(tables().item_users, &OverlayViews::item_users);
}

const CommunityEdit* Snapshot::community_edit(uint32_t key) const {
  if (!has_community_edits_) return nullptr;
  return overlay_ != nullptr ? overlay_->CommunityEditOf(key, sequence_)
                             : FindEdit(version_->community_edits, key);
}

absl::StatusOr<const CoCitedRanking*> Snapshot::ranking(const CommunityTables& communities) const {
  return AddressOf(tables().rankings.at(communities.family.name));
}

std::optional<uint32_t> Snapshot::FindTag(const NameFinder& names, std::string_view name) const {
  return overlay_ != nullptr ? overlay_->FindTag(name, sequence_) : names.Find(name);
}

absl::StatusOr<std::shared_ptr<const TagListSource>> Snapshot::TagLists(
    std::span<const TagId> tags, Workspace& workspace) const {
  ASSIGN_OR_RETURN(const TagIndex* index, tag_index());
  if (overlay_ == nullptr) return std::shared_ptr<const TagListSource>(version_, &index->lists);
  const auto lists = std::make_shared<OverlayTagLists>(*overlay_, sequence_, *index, workspace);
  for (const TagId tag : tags) RETURN_IF_ERROR(lists->Prepare(tag));
  return lists;
}

std::vector<Arc> Snapshot::PlaceAmongStored(Kind kind, std::span<const Arc> vertices) const {
  std::vector<Arc> placed;
  for (const Arc& vertex : vertices) {
    if (vertex.target < version_->count(kind)) {
      placed.push_back(vertex);
      continue;
    }
    for (const Arc& anchor : views_->Anchors(kind, vertex.target))
      placed.push_back({anchor.target, vertex.weight * anchor.weight});
  }
  return placed;
}

}  // namespace coterie
