#include "storage/log/postgres/postgres_trim.h"

#include <thread>

#include "common/base/status.h"

namespace coterie {
namespace {

constexpr std::chrono::seconds kTrimTimeout(3600);

// Writing so much anew takes about a second, which an append can wait out.
constexpr int64_t kMaxBytesToRewrite = int64_t{64} << 20;

constexpr auto kWaitForOlderSnapshots = std::chrono::seconds(10);

// It also deletes all headers but the newest.
constexpr const char* kTrim = R"(
  WITH edge AS (
    SELECT max(first_sequence) AS first FROM $table WHERE first_sequence >= 0
    AND last_sequence <= $1::bigint AND written_at <= now() - $2::bigint * interval '1 second'),
  deleted AS (
    DELETE FROM $table WHERE first_sequence > (SELECT min(first_sequence) FROM $table) AND first_sequence < 0
    OR first_sequence >= 0 AND first_sequence < (SELECT first FROM edge))
  UPDATE $table SET changes = NULL FROM edge WHERE first_sequence = first)";

constexpr const char* kBytesLeft =
    "SELECT coalesce(sum(pg_column_size(changes) + 64), 0)::bigint FROM $table";

// While there is one, even a rewrite keeps the deleted rows for it.
constexpr const char* kOlderSnapshots = R"(
  SELECT FROM pg_stat_activity
  WHERE pid <> pg_backend_pid() AND txid_current() - $1::bigint <= greatest(
    age(backend_xid), CASE WHEN coalesce(datname = current_database(), true) THEN age(backend_xmin) END)
  UNION ALL SELECT FROM pg_replication_slots WHERE age(xmin) >= txid_current() - $1::bigint)";

// True of a table that the second release made.
constexpr const char* kGathersStatistics = R"(
  SELECT FROM pg_attribute WHERE attrelid = $1::text::regclass AND attname = 'changes'
  AND attstattarget IS DISTINCT FROM 0)";

absl::StatusOr<bool> AwaitOlderSnapshots(PostgresConnection& connection, uint64_t transaction) {
  constexpr auto kPause = std::chrono::milliseconds(50);
  for (auto waited = 0 * kPause; waited < kWaitForOlderSnapshots; waited += kPause) {
    ASSIGN_OR_RETURN(const PostgresRows older, connection.Run(kOlderSnapshots, {transaction}));
    if (older.size() == 0) return true;
    std::this_thread::sleep_for(kPause);
  }
  return false;
}

// Setting a column's type is the one way for a table's owner to delete its statistics.
absl::StatusOr<bool> DropStatistics(PostgresConnection& connection, const LogTable& table) {
  ASSIGN_OR_RETURN(const PostgresRows gathers,
                   connection.Run(kGathersStatistics, {}, table.name()));
  if (gathers.size() == 0) return false;
  RETURN_IF_ERROR(
      connection
          .Run(table.Sql(
              "ALTER TABLE $table ALTER changes TYPE bytea, ALTER changes SET STATISTICS 0"))
          .status());
  return true;
}

absl::Status Vacuum(PostgresConnection& connection, const std::string& what) {
  return connection.Run("VACUUM " + what, {}, {}, kTrimTimeout).status();
}

// Returns why it did not, or nothing if it did. ABORTED means that a lock was not to be had.
absl::StatusOr<std::string> Wipe(PostgresConnection& connection, const LogTable& table,
                                 bool at_any_size) {
  // Writers would queue behind a wait for the lock.
  RETURN_IF_ERROR(connection.Run("SET lock_timeout = '1s'").status());
  ASSIGN_OR_RETURN(const bool had_statistics, DropStatistics(connection, table));
  ASSIGN_OR_RETURN(const PostgresRows left,
                   connection.Run(table.Sql(kBytesLeft), {}, {}, kTrimTimeout));
  ASSIGN_OR_RETURN(const PostgresRows now, connection.Run("SELECT txid_current()"));
  ASSIGN_OR_RETURN(const bool is_unseen, AwaitOlderSnapshots(connection, now.BigInt(0, 0)));
  // It does nothing unless the role owns the database.
  if (had_statistics) RETURN_IF_ERROR(Vacuum(connection, "FULL pg_catalog.pg_statistic"));
  if (!at_any_size && left.BigInt(0, 0) > kMaxBytesToRewrite)
    return "writes would wait too long while the table is written anew";
  if (!is_unseen) return "a transaction from before the trim is still open";
  RETURN_IF_ERROR(Vacuum(connection, "FULL " + table.name()));
  return "";
}

}  // namespace

absl::StatusOr<Leftovers> TrimLogTable(PostgresConnection& connection, const LogTable& table,
                                       Sequence through, std::chrono::seconds keep) {
  RETURN_IF_ERROR(
      connection
          .Run(table.Sql(kTrim), {through, static_cast<uint64_t>(keep.count())}, {}, kTrimTimeout)
          .status());
  absl::StatusOr<std::string> obstacle = Wipe(connection, table, keep.count() == 0);
  if (absl::IsAborted(obstacle.status())) obstacle = "another session has the table locked";
  RETURN_IF_ERROR(obstacle.status());
  if (obstacle->empty()) return Leftovers();
  RETURN_IF_ERROR(Vacuum(connection, "(SKIP_LOCKED) " + table.name()));
  return Leftovers{fmt::format(
      "trimmed changes may still be in PostgreSQL's files, as {}; prune again later, with "
      "--keep-changes 0, or run VACUUM FULL {}",
      *obstacle, table.name())};
}

}  // namespace coterie
