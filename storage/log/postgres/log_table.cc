#include "storage/log/postgres/log_table.h"

#include "absl/strings/str_replace.h"

#include "common/base/status.h"
#include "storage/database/encoding.h"
#include "storage/files/digest.h"
#include "storage/files/files.h"

namespace coterie {
namespace {

constexpr const char* kColumns =
    "first_sequence, last_sequence, format::bigint, "
    "(extract(epoch FROM written_at) * 1e6)::bigint";

// The one that the role would get by its bare name comes first.
constexpr const char* kFindTables = R"(
  SELECT format('%I.%I', nspname, relname), pg_table_is_visible(pg_class.oid)::int::bigint
  FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
  WHERE relname = $1::text AND relkind IN ('r', 'p') AND relpersistence <> 't' ORDER BY 2 DESC, 1)";

// The statistics would be copies of whole entries, which outlast a trim.
constexpr std::array kCreateTable = {
    R"(CREATE TABLE $table (
         first_sequence bigint PRIMARY KEY,
         last_sequence bigint NOT NULL,
         format integer NOT NULL,
         written_at timestamptz NOT NULL DEFAULT clock_timestamp(),
         changes bytea))",
    "ALTER TABLE $table ALTER changes SET STATISTICS 0"};

constexpr const char* kAddEntry = R"(
  INSERT INTO $table VALUES ($1::bigint, $2::bigint, $format,
    timestamptz 'epoch' + $3::bigint * interval '1 microsecond', NULLIF($4::bytea, '\x00000000')))";

constexpr const char* kAddHeader = R"(
  INSERT INTO $table (first_sequence, last_sequence, format, changes)
  VALUES (-$1::bigint, 0, $format, $2::bytea) ON CONFLICT (first_sequence) DO NOTHING RETURNING 1)";

}  // namespace

absl::StatusOr<LogTable> LogTable::Find(PostgresConnection& connection, const LogPlace& place) {
  LogTable table;
  table.channel_ = place.dataset.empty() ? "coterie_changes" : "coterie_changes_" + place.dataset;
  ASSIGN_OR_RETURN(const PostgresRows found, connection.Run(kFindTables, {}, table.channel_));
  table.exists_ = found.size() > 0;
  table.name_ = table.exists_ ? std::string(found.Bytes(0, 0)) : '"' + table.channel_ + '"';
  const bool is_chosen = place.changes.find("search_path") != std::string::npos &&
                         found.size() > 1 && found.BigInt(0, 1) == 1;
  if (found.size() <= 1 || is_chosen) return table;
  return FailedPrecondition(
      "the database has two change logs, {} and {}; drop one, or rename it to "
      "coterie_changes_NAME for --dataset NAME, or choose by ending the URL with "
      "?options=-csearch_path%3DSCHEMA",
      found.Bytes(0, 0), found.Bytes(1, 0));
}

std::string LogTable::Sql(std::string_view statement) const {
  return absl::StrReplaceAll(ToAbsl(statement), {{"$table", name_},
                                                 {"$channel", channel_},
                                                 {"$format", std::to_string(kLogFormat)},
                                                 {"$columns", kColumns}});
}

absl::StatusOr<bool> LogTable::Create(PostgresConnection& connection, const LogPlace& place,
                                      const LogContents& contents) {
  bool is_made = false;
  const auto make = [&] {
    // Keeps replicas that start together from each making the table.
    RETURN_IF_ERROR(
        connection.Run("SELECT pg_advisory_xact_lock(hashtext('coterie_changes'))").status());
    ASSIGN_OR_RETURN(const LogTable table, Find(connection, place));
    if (table.exists()) return absl::OkStatus();
    is_made = true;
    for (const char* statement : kCreateTable)
      RETURN_IF_ERROR(connection.Run(table.Sql(statement)).status());
    return table.Fill(connection, contents);
  };
  RETURN_IF_ERROR(connection.InTransaction(make));
  return is_made;
}

absl::Status LogTable::Fill(PostgresConnection& connection, const LogContents& contents) const {
  const std::string add = Sql(kAddEntry);
  for (const LogEntry& entry : contents.entries) {
    const auto micros = static_cast<uint64_t>(ToMicros(entry.time));
    RETURN_IF_ERROR(
        connection.Run(add, {entry.first, entry.last, micros}, WithChecksum(entry.changes))
            .status());
  }
  return AddHeader(connection, 1, contents.header);
}

absl::Status LogTable::AddHeader(PostgresConnection& connection, uint64_t revision,
                                 const stored::LogHeader& header) const {
  ASSIGN_OR_RETURN(
      const PostgresRows added,
      connection.Run(Sql(kAddHeader), {revision}, WithChecksum(header.SerializeAsString())));
  return added.size() == 1 ? absl::OkStatus() : absl::AbortedError("the header has changed");
}

std::string WithChecksum(std::string_view bytes) {
  return std::string(BytesOf(Crc32(bytes))).append(bytes);
}

absl::StatusOr<LogEntry> ReadEntry(const PostgresRows& rows, int row) {
  const int64_t format = rows.BigInt(row, 2);
  RETURN_IF_ERROR(CheckLogFormat(format));
  std::string_view changes = rows.Bytes(row, 4);
  uint32_t checksum = 0;
  if (format != 1 && !changes.empty() && (!Take(changes, checksum) || checksum != Crc32(changes)))
    return LogHasLost(fmt::format("the change log is damaged in its row {}", rows.BigInt(row, 0)));
  return LogEntry{.first = static_cast<Sequence>(rows.BigInt(row, 0)),
                  .last = static_cast<Sequence>(rows.BigInt(row, 1)),
                  .time = FromMicros(rows.BigInt(row, 3)),
                  .changes = std::string(changes)};
}

}  // namespace coterie
