#include "storage/tables/community_tables.h"

#include <algorithm>

#include "common/base/sequences.h"
#include "common/layout/community_layout.h"
#include "common/layout/names.h"
#include "storage/format1/arrays.h"
#include "storage/format1/readers.h"
#include "storage/tables/soundness.h"
#include "storage/tables/tables.h"
#include "storage/tables/view_io.h"

namespace coterie {
namespace {

constexpr const char* kCoiTable = "users.coi";
constexpr const char* kTagNamesTable = "tags.names";
constexpr const char* kPlacedTaggingsTable = "overlap.taggings";

std::string LevelTable(uint32_t level) { return fmt::format("{}.{}", kCoiTable, level + 1); }
std::string FamilyTable(const CommunityFamily& family) { return family.name + ".directory"; }
std::string PagesTable(const CommunityFamily& family) { return family.name + ".pages"; }
std::string RankingTable(const CommunityFamily& family) { return family.name + ".ranking"; }

// A table of one array, which has the same name in both formats.
template <typename T>
struct OneArray {
  const char* name = nullptr;
  Array<T> values;
};

template <typename T>
void Fields(OneArray<T>& table, const auto& field) {
  field(table.name, table.values);
}

template <typename T>
absl::StatusOr<Array<T>> ReadOneArray(const IndexVersion& version, const std::string& name,
                                      const char* array) {
  if (!version.database->Has(name)) return FailedPrecondition("the index has no table {}", name);
  if (version.is_format_1()) {
    ASSIGN_OR_RETURN(const Table table, version.database->table(name));
    return format1::ReadArray<T>(table, array);
  }
  ASSIGN_OR_RETURN(const OneArray<T> read,
                   MapView(version, name, OneArray<T>{array}, [](const auto&) { return true; }));
  return read.values;
}

absl::Status MissingFamily(const IndexVersion& version, const CommunityFamily& family) {
  if (family.kind == CommunityKind::kCoi) return MissingStage(version.manifest, "coi");
  if (family.kind == CommunityKind::kTheme) return MissingStage(version.manifest, "overlap");
  if (family.kind == CommunityKind::kCoCited)
    return MissingStage(version.manifest, "cocited", family.member_kind());
  if (version.database->Has(TableName(family.member_kind(), "tree")))
    return TooOldFor("a directory");
  return MissingStage(version.manifest, "tree", family.member_kind());
}

// `above` is null unless the parents are in another family.
absl::StatusOr<CommunityTables> ReadFamily(const IndexVersion& version,
                                           const CommunityFamily& family,
                                           const CommunityTables* above) {
  if (!version.database->Has(FamilyTable(family))) return MissingFamily(version, family);
  if (version.is_format_1()) return format1::ReadCommunities(version, family);
  const Counts counts = EntityCounts(version.manifest);
  CommunityTables tables{.family = family, .names = {family.name}};
  tables.parts.resize(family.parts.size());
  ASSIGN_OR_RETURN(tables,
                   MapView(version, FamilyTable(family), tables,
                           [&](const CommunityTables& read) { return IsSound(read, counts); }));
  if (!family.is_partition() && !version.database->Has(PagesTable(family))) return tables;
  if (family.above == family.name) above = &tables;
  ASSIGN_OR_RETURN(
      tables.pages,
      MapView(version, PagesTable(family), CommunityPages(), [&](const CommunityPages& read) {
        return IsSound(read, tables, above != nullptr ? above->size() : 0, counts);
      }));
  return tables;
}

}  // namespace

absl::Status WriteCois(DatabaseWriter& database, const CoiIndex& index) {
  for (uint32_t level = 0; level < index.levels.size(); ++level)
    RETURN_IF_ERROR(WriteView(database, LevelTable(level), index.levels[level]));
  return WriteView(database, kCoiTable, index);
}

absl::StatusOr<CoiIndex> ReadCois(const IndexVersion& version) {
  if (!version.database->Has(kCoiTable)) return MissingStage(version.manifest, "coi");
  if (version.is_format_1()) return format1::ReadCois(version);
  ASSIGN_OR_RETURN(CoiIndex index,
                   MapView(version, kCoiTable, CoiIndex(), [&](const CoiIndex& read) {
                     return IsSound(read, EntityCounts(version.manifest));
                   }));
  for (uint32_t level = 0; level == 0 || version.database->Has(LevelTable(level)); ++level) {
    ASSIGN_OR_RETURN(CoiLevel cois,
                     MapView(version, LevelTable(level), CoiLevel{.names = {CoiFamily(level).name}},
                             [&](const CoiLevel& read) { return IsSound(read, index); }));
    index.levels.push_back(std::move(cois));
  }
  return index;
}

absl::Status WriteCommunities(DatabaseWriter& database, const CommunityTables& tables) {
  RETURN_IF_ERROR(WriteView(database, PagesTable(tables.family), *tables.pages));
  return WriteView(database, FamilyTable(tables.family), tables);
}

absl::StatusOr<Communities> ReadCommunities(const IndexVersion& version) {
  Communities all;
  // Before format 4, the COIs are only in tables of their own.
  const bool has_coi_families = version.database->Has(FamilyTable(CoiFamily(0)));
  const absl::StatusOr<CoiIndex> cois = has_coi_families ? CoiIndex() : ReadCois(version);
  RETURN_IF_ERROR(UnlessAbsent(cois));
  for (uint32_t level = 0; cois.ok() && level < cois->levels.size(); ++level) {
    CommunityTables tables = LayOutCoiLevel(*cois, level);
    tables.names = cois->levels[level].names;
    tables.pages.reset();
    all.families[CoiFamily(level).name] = std::move(tables);
  }
  uint32_t keys = 0;
  for (const CommunityFamily& family : AllFamilies()) {
    if (!all.families.contains(family.name))
      all.families[family.name] = ReadFamily(version, family, all.FindFamily(family.above));
    absl::StatusOr<CommunityTables>& tables = all.families[family.name];
    RETURN_IF_ERROR(UnlessAbsent(tables));
    if (tables.ok()) tables->first_key = std::exchange(keys, keys + tables->size());
  }
  return all;
}

absl::Status WriteRanking(DatabaseWriter& database, const CommunityFamily& family,
                          const CoCitedRanking& ranking) {
  return WriteView(database, RankingTable(family), ranking);
}

absl::StatusOr<CoCitedRanking> ReadRanking(const IndexVersion& version,
                                           const CommunityFamily& family, uint32_t communities) {
  if (!version.database->Has(RankingTable(family)))
    return FailedPrecondition("this index is too old to have the informative order; rebuild it");
  return MapView(version, RankingTable(family), CoCitedRanking(),
                 [&](const CoCitedRanking& read) { return IsSound(read, communities); });
}

Kind DefaultCoCitedGraph(const IndexVersion& version) {
  for (const Kind graph : kGraphKinds) {
    if (version.database->Has(FamilyTable(CoCitedFamily(graph, /*perfect=*/true)))) return graph;
  }
  return DefaultGraph(version);
}

absl::Status WriteTagNames(DatabaseWriter& database, const NameFinder& names) {
  return WriteView(database, kTagNamesTable, names);
}

absl::StatusOr<NameFinder> ReadTagNames(const IndexVersion& version) {
  if (!version.database->Has(FamilyTable(OverlapFamily())))
    return MissingStage(version.manifest, "overlap");
  if (version.is_format_1()) {
    ASSIGN_OR_RETURN(const Catalog tags, ReadCatalog(version, Kind::kTags));
    return LayOutNameFinder(tags.names, Iota(tags.size()));
  }
  return MapView(version, kTagNamesTable, NameFinder(),
                 [&](const NameFinder& read) { return IsSound(read, version.count(Kind::kTags)); });
}

absl::StatusOr<Array<Tagging>> ReadTaggings(const IndexVersion& version) {
  if (!version.is_format_1()) {
    ASSIGN_OR_RETURN(const Descriptions descriptions, ReadDescriptions(version));
    return descriptions.taggings;
  }
  const absl::StatusOr<Array<PlacedTagging>> placed = ReadPlacedTaggings(version);
  RETURN_IF_ERROR(UnlessAbsent(placed));
  std::vector<Tagging> taggings;
  for (const PlacedTagging& one : placed.value_or(Array<PlacedTagging>()))
    taggings.push_back({UserId{one.user}, ItemId{one.item}, TagId{one.tag}});
  std::ranges::sort(taggings);
  return Array<Tagging>(std::move(taggings));
}

absl::Status WritePlacedTaggings(DatabaseWriter& database, const Array<PlacedTagging>& taggings) {
  return WriteView(database, kPlacedTaggingsTable, OneArray<PlacedTagging>{"taggings", taggings});
}

absl::StatusOr<Array<PlacedTagging>> ReadPlacedTaggings(const IndexVersion& version) {
  ASSIGN_OR_RETURN(const Array<PlacedTagging> taggings,
                   ReadOneArray<PlacedTagging>(version, kPlacedTaggingsTable, "taggings"));
  const v1::Manifest& manifest = version.manifest;
  for (const PlacedTagging& tagging : taggings) {
    if (tagging.user >= manifest.users() || tagging.item >= manifest.items() ||
        tagging.tag >= manifest.tags() || tagging.community >= taggings.size()) {
      return version.database->table(kPlacedTaggingsTable)->Damaged("a tagging is out of range");
    }
  }
  return taggings;
}

absl::Status WriteMerges(DatabaseWriter& database, Kind kind, const Array<MergedCore>& cores) {
  return WriteView(database, TableName(kind, "merges"), OneArray<MergedCore>{"cores", cores});
}

absl::StatusOr<Array<MergedCore>> ReadMerges(const IndexVersion& version, Kind kind) {
  return ReadOneArray<MergedCore>(version, TableName(kind, "merges"), "cores");
}

}  // namespace coterie
