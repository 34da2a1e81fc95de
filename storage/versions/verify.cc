#include "storage/versions/verify.h"

#include <vector>

#include "tbb/parallel_for.h"

#include "storage/files/digest.h"
#include "storage/tables/served_tables.h"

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

}  // namespace

absl::Status Verify(const IndexVersion& version) {
  std::vector<absl::Status> checks(version.manifest.tables_size());
  tbb::parallel_for(0, version.manifest.tables_size(), [&](int table) {
    checks[table] = VerifyChecksum(*version.database, version.manifest.tables(table));
  });
  for (const absl::Status& check : checks) RETURN_IF_ERROR(check);
  ASSIGN_OR_RETURN(const ServedTables served, ReadServedTables(version));
  if (served.tags.ok()) RETURN_IF_ERROR(served.tags->lists.Verify());

  // What only exports and later builds read.
  for (const Kind kind : kGraphKinds) {
    RETURN_IF_ERROR(UnlessAbsent(ReadModules(version, kind)));
    RETURN_IF_ERROR(UnlessAbsent(ReadMerges(version, kind)));
  }
  RETURN_IF_ERROR(UnlessAbsent(ReadLinks(version, Kind::kItems)));
  RETURN_IF_ERROR(UnlessAbsent(ReadDescriptions(version)));
  RETURN_IF_ERROR(ReadInteractions(version).status());
  RETURN_IF_ERROR(ReadPastChanges(version).status());
  return UnlessAbsent(ReadPlacedTaggings(version));
}

}  // namespace coterie
