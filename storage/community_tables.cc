#include "storage/community_tables.h"

#include <algorithm>
#include <utility>

#include "common/base/sequences.h"
#include "storage/table_parts.h"

namespace coterie {
namespace {

std::string PartTable(const CommunityFamily& family, size_t part, std::string_view lists) {
  return fmt::format("{}.{}.{}", family.name, family.parts[part].name, lists);
}

std::string PartKey(size_t part, std::string_view name) {
  return fmt::format("part.{}.{}", part, name);
}

std::string KnownTableName(Kind kind) { return fmt::format("users.known_{}", KindName(kind)); }

}  // namespace

absl::Status CommunityTables::Write(DatabaseWriter& database, const v1::Manifest& manifest,
                                    const CommunityFamily& family, const CommunitySet& set,
                                    std::span<const uint32_t> serials) {
  for (size_t part = 0; part < family.parts.size(); ++part) {
    const Graph& members = set.members[part];
    RETURN_IF_ERROR(ArcLists::Write(database, PartTable(family, part, "members"), members));
    RETURN_IF_ERROR(
        ArcLists::Write(database, PartTable(family, part, "memberships"),
                        Transpose(members, EntityCount(manifest, family.parts[part].kind))));
  }
  return database.WriteTable(family.name + ".directory", [&](TableWriter& table) {
    table.PutArray("density", set.density);
    for (size_t part = 0; part < family.parts.size(); ++part) {
      std::vector<uint32_t> sizes;
      for (uint32_t community = 0; community < set.size(); ++community)
        sizes.push_back(Size32(set.members[part][community]));
      table.PutArray(PartKey(part, "sizes"), sizes);
      PutGraph(table, PartKey(part, "top"), Heaviest(set.members[part], family.top_count));
    }
    table.PutArray("serials", serials);
    table.PutArray("support", set.support);
    PutGraph(table, "tags", set.tags);
  });
}

bool CommunityTables::AreIn(const IndexVersion& version, const CommunityFamily& family) {
  return version.database->Has(family.name + ".directory");
}

absl::StatusOr<CommunityTables> CommunityTables::Read(const IndexVersion& version,
                                                      const CommunityFamily& family) {
  ASSIGN_OR_RETURN(const Table table, version.database->table(family.name + ".directory"));
  std::vector<uint32_t> serials;
  RETURN_IF_ERROR(table.ReadArray("serials", serials));
  const uint32_t count = Size32(serials);
  CommunityTables tables{.family = family,
                         .names = CommunityNames(family.name, std::move(serials))};
  ASSIGN_OR_RETURN(tables.support, ReadSized<uint32_t>(table, "support", count));
  ASSIGN_OR_RETURN(tables.density, ReadSized<float>(table, "density", count));
  ASSIGN_OR_RETURN(tables.tags, ReadGraph(table, "tags", count, version.manifest.tags()));
  for (size_t part = 0; part < family.parts.size(); ++part) {
    const uint32_t entities = EntityCount(version.manifest, family.parts[part].kind);
    ASSIGN_OR_RETURN(std::vector<uint32_t> sizes,
                     ReadSized<uint32_t>(table, PartKey(part, "sizes"), count));
    ASSIGN_OR_RETURN(Graph top, ReadGraph(table, PartKey(part, "top"), count, entities));
    ASSIGN_OR_RETURN(const Table members,
                     version.database->table(PartTable(family, part, "members")));
    ASSIGN_OR_RETURN(const Table memberships,
                     version.database->table(PartTable(family, part, "memberships")));
    tables.parts.push_back(
        {std::move(sizes), std::move(top), {members, entities}, {memberships, count}});
  }
  return tables;
}

Kind DefaultCoCitedGraph(const IndexVersion& version) {
  for (const Kind graph : kGraphKinds) {
    if (CommunityTables::AreIn(version, CoCitedFamily(graph, /*perfect=*/true))) return graph;
  }
  return DefaultGraph(version);
}

absl::Status OverlapTaggingsTable::Write(DatabaseWriter& database,
                                         std::span<const PlacedTagging> taggings) {
  return database.WriteTable(
      std::string(kName), [&](TableWriter& table) { table.PutArray("taggings", taggings); },
      Compression::kSmall);
}

absl::StatusOr<std::vector<PlacedTagging>> OverlapTaggingsTable::Read(const IndexVersion& version) {
  ASSIGN_OR_RETURN(const Table table, version.database->table(kName));
  std::vector<PlacedTagging> taggings;
  RETURN_IF_ERROR(table.ReadArray("taggings", taggings));
  const v1::Manifest& manifest = version.manifest;
  for (const PlacedTagging& tagging : taggings) {
    if (tagging.user >= manifest.users() || tagging.item >= manifest.items() ||
        tagging.tag >= manifest.tags() || tagging.community >= taggings.size()) {
      return table.Damaged("a tagging is out of range");
    }
  }
  return taggings;
}

absl::Status MergesTable::Write(DatabaseWriter& database, Kind kind,
                                std::span<const MergedCore> cores) {
  return database.WriteTable(TableName<MergesTable>(kind),
                             [&](TableWriter& table) { table.PutArray("cores", cores); });
}

absl::StatusOr<std::vector<MergedCore>> MergesTable::Read(const IndexVersion& version, Kind kind) {
  ASSIGN_OR_RETURN(const Table table, OpenTable<MergesTable>(version, kind));
  std::vector<MergedCore> cores;
  RETURN_IF_ERROR(table.ReadArray("cores", cores));
  return cores;
}

absl::Status KnownTable::Write(DatabaseWriter& database, Kind kind, const Graph& by_user) {
  return ArcLists::Write(database, KnownTableName(kind), by_user);
}

absl::StatusOr<ArcLists> KnownTable::Read(const IndexVersion& version, Kind kind) {
  ASSIGN_OR_RETURN(const Table table, version.database->table(KnownTableName(kind)));
  return ArcLists(table, EntityCount(version.manifest, kind));
}

}  // namespace coterie
