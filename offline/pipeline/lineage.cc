#include "offline/pipeline/lineage.h"

#include <algorithm>
#include <utility>

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "common/layout/community_layout.h"
#include "offline/directory/members.h"
#include "storage/tables/community_tables.h"
#include "storage/tables/tables.h"
#include "storage/versions/index_folder.h"
#include "storage/versions/manifest.h"

namespace coterie {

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
  if (problem_ = Read(); !problem_.ok()) {
    version_ = nullptr;
  } else if (numbers) {
    new_numbers_ = *std::move(numbers);
  } else {
    MatchByIds(dataset);
  }
}

absl::Status Lineage::Read() {
  ASSIGN_OR_RETURN(catalogs_, ReadCatalogs(*version_));
  ASSIGN_OR_RETURN(communities_, ReadCommunities(*version_));
  return absl::OkStatus();
}

void Lineage::MatchByIds(const Dataset& dataset) {
  for (const Kind kind : kAllKinds) {
    const Catalog& catalog = catalogs_[kind];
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

Directory Lineage::EarlierDirectory(Kind kind) const {
  const CommunityTables* const tables = communities_.FindFamily(KindName(kind));
  return tables != nullptr ? DirectoryOf(*tables, new_numbers_[kind], counts_[kind]) : Directory();
}

std::vector<uint8_t> Lineage::UsersWithOtherNeighbors(const Graph& similarity) const {
  std::vector<uint8_t> has_others(similarity.size(), 1);
  const Rows<Arc> then = ReadCois(*version_).value_or(CoiIndex()).similarity;
  const std::vector<uint32_t>& numbers = new_numbers_[Kind::kUsers];
  for (uint32_t old = 0; old < then.size(); ++old) {
    if (numbers[old] == kNone) continue;
    const std::span<const Arc> now = similarity[numbers[old]];
    const auto stays = [&](const Arc& other) { return WeightIn(now, numbers[other.target]) > 0; };
    has_others[numbers[old]] =
        now.size() == then[old].size() && std::ranges::all_of(then[old], stays) ? 0 : 1;
  }
  return has_others;
}

std::vector<std::vector<uint32_t>> Lineage::EarlierCois(std::string_view caps) const {
  if (version_ == nullptr) return {};
  const auto& parameters = version_->manifest.parameters();
  if (!parameters.contains("coi-caps") || parameters.at("coi-caps") != caps) return {};
  std::vector<std::vector<uint32_t>> levels;
  while (const CommunityTables* const cois =
             communities_.FindFamily(CoiFamily(Size32(levels)).name))
    levels.push_back(HomesOf(*cois, new_numbers_[Kind::kUsers], counts_[Kind::kUsers]));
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

EarlierFamily Lineage::Earlier(const CommunityFamily& family) const {
  if (version_ == nullptr) return {};
  return {communities_.FindFamily(family.name), &new_numbers_, TimeOf(version_->manifest)};
}

std::vector<uint32_t> Lineage::NumberCommunities(const CommunityFamily& family,
                                                 std::span<const uint32_t> carries_on) {
  const CommunityTables* const earlier = communities_.FindFamily(family.name);
  uint32_t& last = last_serials_[family.name];
  std::vector<uint32_t> serials;
  serials.reserve(carries_on.size());
  for (const uint32_t old : carries_on)
    serials.push_back(old == kNone ? ++last : earlier->names.serials[old]);
  return serials;
}

std::vector<TitleKeys> Lineage::EarlierTitles(const CommunityFamily& family,
                                              std::span<const uint32_t> carries_on) const {
  std::vector<TitleKeys> titles(carries_on.size());
  const CommunityTables* const earlier = communities_.FindFamily(family.name);
  for (size_t community = 0; community < titles.size(); ++community) {
    if (carries_on[community] == kNone || !earlier->pages) continue;
    const StoredTitle& title = earlier->pages->titles[carries_on[community]];
    for (size_t i = 0; i < title.parts.size() && title.parts[i] != kNone; ++i) {
      titles[community][i] =
          LastingKey(title.kind == StoredTitle::kByLabels
                         ? earlier->pages->label_names[title.parts[i]]
                         : catalogs_[static_cast<Kind>(title.kind)].id(title.parts[i]));
    }
  }
  return titles;
}

void Lineage::Record(v1::Manifest& manifest) const {
  manifest.mutable_last_serials()->insert(last_serials_.begin(), last_serials_.end());
}

}  // namespace coterie
