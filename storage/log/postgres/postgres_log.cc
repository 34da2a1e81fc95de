#include "storage/log/postgres/postgres_log.h"

#include <mutex>
#include <optional>

#include "common/base/status.h"
#include "storage/log/postgres/log_table.h"
#include "storage/log/postgres/postgres_trim.h"

namespace coterie {
namespace {

using Host = PostgresConnection::Host;

// A commit that is not flushed is not durable, and stricter settings stay. A wait for a lock ends
// soon, so that the caller can leave out the changes that nobody wants any more.
constexpr const char* kSetUpWriter = R"(
  SELECT set_config('statement_timeout', '4s', false), set_config('lock_timeout', '100ms', false),
         set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), false))";

// Each entry starts where the last committed one ends. Of two that race, the primary key lets one
// in, so there is no gap, no entry is visible before an earlier one, and no lock outlives a
// statement. It takes the count, the known position, the deadline and the changes. Past the
// deadline, the division undoes it.
constexpr const char* kPrepareAppend = R"(
  PREPARE append AS
  WITH tail AS (SELECT last_sequence, format FROM $table ORDER BY first_sequence DESC LIMIT 1),
  known AS (
    SELECT last_sequence = $2::bigint AND (extract(epoch FROM written_at) * 1e6)::bigint = $3::bigint
           AND (SELECT format FROM tail) <= $format AS is_held
    FROM $table WHERE first_sequence <= $2::bigint ORDER BY first_sequence DESC LIMIT 1),
  added AS (
    INSERT INTO $table (first_sequence, last_sequence, format, changes)
    SELECT last_sequence + 1, last_sequence + $1::bigint, $format, $5::bytea FROM tail, known WHERE is_held
    ON CONFLICT (first_sequence) DO NOTHING RETURNING last_sequence, written_at)
  SELECT is_held::int::bigint, last_sequence, (extract(epoch FROM written_at) * 1e6)::bigint,
         1 / (extract(epoch FROM clock_timestamp()) * 1e6 < $4::bigint)::int, pg_notify('$channel', '')
  FROM known LEFT JOIN added ON true)";

constexpr const char* kReadClock = "SELECT (extract(epoch FROM clock_timestamp()) * 1e6)::bigint";

// The entries after the first stop once they have 32 MiB, so that they fit in memory.
constexpr const char* kPrepareScan = R"(
  PREPARE scan AS
  WITH start AS (SELECT coalesce(
    (SELECT max(first_sequence) FROM $table WHERE first_sequence BETWEEN 0 AND $1::bigint),
    (SELECT min(first_sequence) FROM $table WHERE first_sequence >= 0)) AS first),
  page AS (
    SELECT * FROM $table WHERE first_sequence >= (SELECT first FROM start)
    ORDER BY first_sequence LIMIT 1 + $2::bigint),
  sized AS (
    SELECT *, row_number() OVER so_far AS place, count(*) OVER () AS rows,
           sum(octet_length(changes)) OVER so_far - octet_length(changes) AS bytes_before
    FROM page WINDOW so_far AS (ORDER BY first_sequence))
  SELECT $columns, CASE WHEN place > 1 THEN changes END, rows
  FROM sized WHERE place <= 2 OR coalesce(bytes_before, 0) < 32 << 20 ORDER BY first_sequence)";

// The first entry, the last, and the newest header.
constexpr const char* kInspect = R"(
  (SELECT $columns, NULL::bytea FROM $table WHERE first_sequence >= 0 ORDER BY 1 LIMIT 1) UNION ALL
  (SELECT $columns, NULL FROM $table WHERE first_sequence >= 0 ORDER BY 1 DESC LIMIT 1) UNION ALL
  (SELECT $columns, changes FROM $table WHERE first_sequence < 0 ORDER BY 1 LIMIT 1))";

class PostgresLog final : public ChangeLog {
 public:
  PostgresLog(const LogPlace& place, Host host, LogTable table)
      : ChangeLog(place),
        table_(std::move(table)),
        writer_(place.changes, Host::kWritable, {table_.Sql(kPrepareAppend), kSetUpWriter}),
        reader_(place.changes, host, {table_.Sql(kPrepareScan)}),
        listener_(place.changes, host, {table_.Sql(R"(LISTEN "$channel")")}) {}

  absl::StatusOr<LogPosition> Append(const LogPosition& known, std::string_view changes,
                                     uint32_t count, Deadline deadline) override {
    const std::scoped_lock lock(writer_mutex_);
    if (!clock_ahead_) {
      ASSIGN_OR_RETURN(const PostgresRows clock, writer_.Run(kReadClock));
      clock_ahead_ = FromMicros(clock.BigInt(0, 0)) - LogTimeNow();
    }
    const auto micros = [](LogTime time) { return static_cast<uint64_t>(ToMicros(time)); };
    // After a failure, the next connection may be to a host with another clock.
    const LogTime::duration ahead = *std::exchange(clock_ahead_, std::nullopt);
    const LogTime last_moment = std::chrono::floor<LogTime::duration>(deadline) + ahead;
    const absl::StatusOr<PostgresRows> added =
        writer_.Run("append", {count, known.sequence, micros(known.time), micros(last_moment)},
                    WithChecksum(changes));
    // To the caller it would mean that their own token falls short.
    if (absl::IsPermissionDenied(added.status()))
      return absl::FailedPreconditionError(added.status().message());
    RETURN_IF_ERROR(added.status());
    clock_ahead_ = ahead;
    if (added->size() == 0 || added->BigInt(0, 0) == 0) {
      RETURN_IF_ERROR(Read(known, [](const LogEntry& /*entry*/) { return absl::OkStatus(); }));
    } else if (added->BigInt(0, 1) > 0) {
      const LogPosition end{static_cast<Sequence>(added->BigInt(0, 1)),
                            FromMicros(added->BigInt(0, 2))};
      clock_ahead_ = end.time - LogTimeNow();
      return end;
    }
    return absl::AbortedError("other replicas keep the change log busy; try again");
  }

  absl::StatusOr<LogState> Inspect() override {
    ASSIGN_OR_RETURN(const PostgresRows rows, Query(table_.Sql(kInspect)));
    if (rows.size() < 2) return Emptied();
    ASSIGN_OR_RETURN(const LogEntry first, ReadEntry(rows, 0));
    ASSIGN_OR_RETURN(const LogEntry last, ReadEntry(rows, 1));
    LogState state{.trimmed = first.end(), .end = last.end()};
    if (rows.size() == 2) return state;
    ASSIGN_OR_RETURN(const LogEntry header, ReadEntry(rows, 2));
    state.revision = -header.first;
    if (state.header.ParseFromString(header.changes)) return state;
    return LogHasLost("the change log's header is damaged");
  }

  absl::Status ReplaceHeader(uint64_t revision, const stored::LogHeader& header) override {
    const std::scoped_lock lock(reader_mutex_);
    ASSIGN_OR_RETURN(const PostgresRows read_only, reader_.Run("SHOW transaction_read_only"));
    if (read_only.Bytes(0, 0) == "on") return absl::PermissionDeniedError("it is read-only");
    return table_.AddHeader(reader_, revision + 1, header);
  }

  void AwaitOthers(std::chrono::milliseconds timeout) override {
    const std::scoped_lock lock(listener_mutex_);
    // The statement connects, or finds out that the connection is dead.
    if (!listener_.AwaitNotification(timeout)) listener_.Run("SELECT 1").IgnoreError();
  }

  absl::StatusOr<Leftovers> Trim(Sequence through, std::chrono::seconds keep) override {
    PostgresConnection trimmer(place().changes, Host::kWritable);
    return TrimLogTable(trimmer, table_, through, keep);
  }

 private:
  absl::StatusOr<bool> Scan(Sequence from, uint32_t count, const Visitor& visit) override {
    ASSIGN_OR_RETURN(const PostgresRows rows, Query("scan", {from, count}));
    if (rows.size() == 0) return Emptied();
    for (int row = 0; row < rows.size(); ++row) {
      ASSIGN_OR_RETURN(const LogEntry entry, ReadEntry(rows, row));
      RETURN_IF_ERROR(visit(entry));
    }
    return rows.BigInt(0, 5) > std::min<int64_t>(count, rows.size());
  }

  absl::StatusOr<PostgresRows> Query(const std::string& statement,
                                     std::initializer_list<uint64_t> numbers = {}) {
    const std::scoped_lock lock(reader_mutex_);
    return reader_.Run(statement, numbers);
  }

  absl::Status Emptied() const {
    return LogHasLost(fmt::format("the table {} has been emptied", table_.name()));
  }

  const LogTable table_;
  std::mutex writer_mutex_;
  PostgresConnection writer_;
  // How far the database's clock is ahead of this one, at least.
  std::optional<LogTime::duration> clock_ahead_;
  std::mutex reader_mutex_;
  PostgresConnection reader_;
  std::mutex listener_mutex_;
  PostgresConnection listener_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<ChangeLog>> OpenPostgresLog(const LogPlace& place,
                                                           bool is_for_server,
                                                           const LogBeginning& beginning) {
  const Host host = is_for_server ? Host::kWritable : Host::kWritableIfAny;
  PostgresConnection connection(place.changes, host);
  RETURN_IF_ERROR(connection.Open());
  ASSIGN_OR_RETURN(LogTable table, LogTable::Find(connection, place));
  if (!table.exists()) {
    ASSIGN_OR_RETURN(const LogState state, beginning());
    RETURN_IF_ERROR(LogTable::Create(connection, place, LogContents::Beginning(state)).status());
    ASSIGN_OR_RETURN(table, LogTable::Find(connection, place));
  }
  auto log = std::make_unique<PostgresLog>(place, host, std::move(table));
  RETURN_IF_ERROR(log->Inspect().status());
  return log;
}

}  // namespace coterie
