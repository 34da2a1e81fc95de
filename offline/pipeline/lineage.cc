#include "offline/pipeline/lineage.h"

#include <algorithm>
#include <utility>

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "offline/communities/match_communities.h"
#include "storage/tables/community_tables.h"
#include "storage/tables/tables.h"
#include "storage/versions/index_folder.h"
#include "storage/versions/manifest.h"

namespace coterie {
namespace {

// Adds the members of one part, numbered by `number` and from `first` on.
template <typename Renumber>
void AddMembers(const Rows<Arc>& part, uint32_t first, Renumber number, bool is_weighted,
                std::vector<Edge>& edges) {
  for (uint32_t community = 0; community < part.size(); ++community) {
    for (const Arc& member : part[community]) {
      if (const uint32_t entity = number(member.target); entity != kNone)
        edges.push_back({community, first + entity, is_weighted ? member.weight : 1});
    }
  }
}

}  // namespace

Lineage::Lineage(const Path& index, const IndexVersion* version, const Dataset& dataset,
                 std::optional<ByKind<std::vector<uint32_t>>> numbers)
    : version_(version) {
  for (const Kind kind : kAllKinds) counts_[kind] = dataset.entities[kind].size();
  // After a rollback, later versions than the published one have used numbers too.
  for (const uint32_t number : ListVersions(index).value_or(std::vector<uint32_t>())) {
    const v1::Manifest manifest =
        ReadManifest(VersionFolder(index, number)).value_or(v1::Manifest());
    for (const auto& [family, last] : manifest.last_serials())
      last_serials_[family] = std::max(last_serials_[family], last);
  }
  if (version_ == nullptr) return;
  if (numbers) {
    new_numbers_ = *std::move(numbers);
  } else if (problem_ = MatchByIds(dataset); !problem_.ok()) {
    version_ = nullptr;
    return;
  }
  coi_levels_ = ReadCois(*version_).value_or(CoiIndex()).levels;
}

absl::Status Lineage::MatchByIds(const Dataset& dataset) {
  for (const Kind kind : kAllKinds) {
    ASSIGN_OR_RETURN(const Catalog catalog, ReadCatalog(*version_, kind));
    const Entities& entities = dataset.entities[kind];
    // A tag's id is whichever spelling came first, so tags go by their folded names.
    Dictionary tags;
    for (uint32_t tag = 0; kind == Kind::kTags && tag < entities.size(); ++tag)
      tags.Add(Fold(entities.names[tag]));
    for (uint32_t old = 0; old < catalog.size(); ++old) {
      new_numbers_[kind].push_back((kind == Kind::kTags ? tags.Find(Fold(catalog.name(old)))
                                                        : entities.ids.Find(catalog.ids[old]))
                                       .value_or(kNone));
    }
  }
  return absl::OkStatus();
}

std::optional<Lineage::GraphThen> Lineage::EarlierGraphOf(Kind kind) const {
  if (version_ == nullptr) return std::nullopt;
  const absl::StatusOr<GraphAndTree> tables = ReadGraphTables(*version_, kind);
  if (!tables.ok()) return std::nullopt;
  GraphThen then{EarlierGraph(tables->graph, new_numbers_[kind], counts_[kind])};
  if (tables->vectors.ok()) then.vectors = *tables->vectors;
  if (kind == Kind::kItems) then.interests = ReadInterests(*version_).value_or(Interests());
  if (const absl::StatusOr<ModuleTree> modules = ReadModules(*version_, kind); modules.ok()) {
    then.modules = ModuleTree{modules->parents, std::vector(counts_[kind], kNone)};
    for (Vertex old = 0; old < modules->module_of.size(); ++old) {
      if (const Vertex vertex = new_numbers_[kind][old]; vertex != kNone)
        then.modules->module_of[vertex] = modules->module_of[old];
    }
  }
  return then;
}

std::vector<std::vector<uint32_t>> Lineage::EarlierCois(std::string_view caps) const {
  if (version_ == nullptr) return {};
  const auto& parameters = version_->manifest.parameters();
  if (!parameters.contains("coi-caps") || parameters.at("coi-caps") != caps) return {};
  std::vector<std::vector<uint32_t>> levels;
  for (const CoiLevel& cois : coi_levels_) {
    std::vector<uint32_t>& level = levels.emplace_back(counts_[Kind::kUsers], kNone);
    for (uint32_t old = 0; old < cois.coi_of.size(); ++old) {
      if (const uint32_t user = new_numbers_[Kind::kUsers][old]; user != kNone)
        level[user] = cois.coi_of[old];
    }
  }
  return levels;
}

std::vector<uint32_t> Lineage::EarlierClusters(std::span<const Tagging> taggings) const {
  if (version_ == nullptr) return {};
  const absl::StatusOr<Array<PlacedTagging>> placed = ReadPlacedTaggings(*version_);
  if (!placed.ok()) return {};
  std::vector<uint32_t> clusters(taggings.size(), kNone);
  for (const PlacedTagging& old : *placed) {
    const Tagging tagging{UserId{new_numbers_[Kind::kUsers][old.user]},
                          ItemId{new_numbers_[Kind::kItems][old.item]},
                          TagId{new_numbers_[Kind::kTags][old.tag]}};
    const auto found = std::ranges::lower_bound(taggings, tagging);
    if (found != taggings.end() && *found == tagging)
      clusters[found - taggings.begin()] = old.community;
  }
  return clusters;
}

std::vector<uint32_t> Lineage::EarlierMerges(Kind kind, std::span<const uint32_t> keys) const {
  if (version_ == nullptr) return {};
  const absl::StatusOr<Array<MergedCore>> cores = ReadMerges(*version_, kind);
  if (!cores.ok()) return {};
  std::map<uint32_t, uint32_t> group_of;
  for (const MergedCore& core : *cores) group_of[core.key] = core.group;
  std::vector<uint32_t> groups;
  for (const uint32_t key : keys) groups.push_back(group_of.try_emplace(key, kNone).first->second);
  return groups;
}

std::vector<uint32_t> Lineage::Carry(const std::string& family, const Graph& before,
                                     std::span<const uint32_t> serials, const Graph& now,
                                     uint32_t bound) {
  std::vector<uint32_t> numbers =
      serials.empty() ? std::vector(now.size(), kNone) : MatchCommunities(before, now, bound);
  uint32_t& last = last_serials_[family];
  for (uint32_t& number : numbers) number = number == kNone ? ++last : serials[number];
  return numbers;
}

std::vector<uint32_t> Lineage::NumberCommunities(const CommunityFamily& family,
                                                 const CommunitySet& set, size_t parts) {
  const auto all_new = [&] { return Carry(family.name, {}, {}, MakeGraph(set.size(), {}), 0); };
  if (version_ == nullptr) return all_new();
  const absl::StatusOr<CommunityTables> old = ReadCommunities(*version_, family);
  if (!old.ok()) return all_new();
  // Only taggings say how much of a community a member is.
  const bool is_weighted = family.name == OverlapFamily().name;
  std::vector<Edge> before;
  std::vector<Edge> now;
  uint32_t bound = 0;
  for (size_t part = 0; part < parts; ++part) {
    const Kind kind = family.parts[part].kind;
    AddMembers(
        old->parts[part].members, bound,
        [&](uint32_t entity) { return new_numbers_[kind][entity]; }, is_weighted, before);
    AddMembers(SparseMatrix<CommunityId, EntityId>::Over(set.members[part]), bound, std::identity(),
               is_weighted, now);
    bound += counts_[kind];
  }
  return Carry(family.name, MakeGraph(old->size(), before), old->names.serials,
               MakeGraph(set.size(), now), bound);
}

std::vector<uint32_t> Lineage::NumberCois(uint32_t level, const Clustering& cois) {
  if (level >= coi_levels_.size()) return Carry(CoiFamily(level), {}, {}, cois.Members(), 0);
  std::vector<Edge> before;
  const CoiLevel& old = coi_levels_[level];
  AddMembers(
      old.members, 0, [&](uint32_t user) { return new_numbers_[Kind::kUsers][user]; },
      /*is_weighted=*/false, before);
  return Carry(CoiFamily(level), MakeGraph(old.members.size(), before), old.names.serials,
               cois.Members(), counts_[Kind::kUsers]);
}

void Lineage::Record(v1::Manifest& manifest) const {
  manifest.mutable_last_serials()->insert(last_serials_.begin(), last_serials_.end());
}

}  // namespace coterie
