#include "storage/verify.h"

#include "storage/coi_table.h"
#include "storage/community_tables.h"
#include "storage/tables.h"
#include "storage/tag_tables.h"

namespace coterie {
namespace {

absl::Status VerifyChecksum(const Database& database, const v1::Manifest::Table& record) {
  ASSIGN_OR_RETURN(const Table table, database.table(record.name()));
  uint32_t crc = 0;
  RETURN_IF_ERROR(table.Scan([&](std::string_view key, std::string_view value) {
    crc = Crc32(value, Crc32(key, crc));
    return absl::OkStatus();
  }));
  return crc == record.crc32() ? absl::OkStatus() : table.Damaged("it fails its checksum");
}

template <typename TypedTable>
absl::Status VerifyIfPresent(const IndexVersion& version, Kind kind) {
  return Has<TypedTable>(version, kind) ? TypedTable::Read(version, kind).status()
                                        : absl::OkStatus();
}

absl::Status VerifyCommunities(const IndexVersion& version) {
  for (const CommunityFamily& family : AllFamilies()) {
    if (!CommunityTables::AreIn(version, family)) continue;
    ASSIGN_OR_RETURN(const CommunityTables tables, CommunityTables::Read(version, family));
    for (const CommunityTables::Part& part : tables.parts) {
      RETURN_IF_ERROR(part.members.Verify());
      RETURN_IF_ERROR(part.memberships.Verify());
    }
  }
  if (!CommunityTables::AreIn(version, OverlapFamily())) return absl::OkStatus();
  for (const Kind kind : kGraphKinds) {
    ASSIGN_OR_RETURN(const ArcLists known, KnownTable::Read(version, kind));
    RETURN_IF_ERROR(known.Verify());
  }
  return OverlapTaggingsTable::Read(version).status();
}

}  // namespace

absl::Status Verify(const IndexVersion& version) {
  for (const auto& record : version.manifest.tables()) {
    RETURN_IF_ERROR(VerifyChecksum(*version.database, record));
  }
  for (const Kind kind : kAllKinds) RETURN_IF_ERROR(CatalogTable::Read(version, kind).status());
  for (const Kind kind : kGraphKinds) {
    RETURN_IF_ERROR(VerifyIfPresent<GraphTable>(version, kind));
    RETURN_IF_ERROR(VerifyIfPresent<ModulesTable>(version, kind));
    RETURN_IF_ERROR(VerifyIfPresent<TreeTable>(version, kind));
    RETURN_IF_ERROR(VerifyIfPresent<LabelsTable>(version, kind));
    RETURN_IF_ERROR(VerifyIfPresent<EmbeddingTable>(version, kind));
    RETURN_IF_ERROR(VerifyIfPresent<MergesTable>(version, kind));
    if (Has<TextIndexTable>(version, kind)) {
      ASSIGN_OR_RETURN(const TextIndexTable text, TextIndexTable::Read(version, kind));
      RETURN_IF_ERROR(text.postings.Verify());
    }
  }
  if (Has<InterestsTable>(version, Kind::kUsers)) {
    ASSIGN_OR_RETURN(const InterestsTable interests, InterestsTable::Read(version));
    RETURN_IF_ERROR(interests.lists.Verify());
  }
  RETURN_IF_ERROR(VerifyIfPresent<FollowsTable>(version, Kind::kUsers));
  if (Has<TagListsTable>(version, Kind::kTags)) {
    ASSIGN_OR_RETURN(const TagListsTable lists, TagListsTable::Read(version));
    RETURN_IF_ERROR(lists.Verify());
  }
  RETURN_IF_ERROR(VerifyCommunities(version));
  return Has<CoiTable>(version, Kind::kUsers) ? CoiTable::Read(version).status() : absl::OkStatus();
}

}  // namespace coterie
