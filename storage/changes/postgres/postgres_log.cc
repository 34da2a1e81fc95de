#include "storage/changes/postgres/postgres_log.h"

#include <mutex>

#include "common/base/status.h"
#include "storage/changes/postgres/postgres_connection.h"

namespace coterie {
namespace {

// The lock keeps replicas that start together from each making the table.
constexpr const char* kCreateTable = R"(
  DO $$ BEGIN
    PERFORM pg_advisory_xact_lock(hashtext('coterie_changes'));
    CREATE TABLE IF NOT EXISTS coterie_changes (
      first_sequence bigint PRIMARY KEY,
      last_sequence bigint NOT NULL,
      format integer NOT NULL,
      written_at timestamptz NOT NULL DEFAULT clock_timestamp(),
      changes bytea);
    INSERT INTO coterie_changes SELECT {0}, {0}, {1} WHERE NOT EXISTS (SELECT FROM coterie_changes);
  END $$)";

// A commit that is not flushed is not durable, and stricter settings stay. The server gives up on a
// statement before the client does, so that a write which has failed does not land later.
constexpr const char* kSetUpWriter = R"(
  SELECT set_config('statement_timeout', '4s', false),
         set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), false))";

// Each entry starts where the last committed one ends. Of two that race, the primary key lets one
// in, so there is no gap, no entry is visible before an earlier one, and no lock outlives a
// statement.
constexpr const char* kPrepareAppend = R"(
  PREPARE append AS WITH added AS (
    INSERT INTO coterie_changes (first_sequence, last_sequence, format, changes)
    SELECT last_sequence + 1, last_sequence + $1::bigint, $2::integer, $3::bytea
    FROM coterie_changes ORDER BY first_sequence DESC LIMIT 1
    ON CONFLICT DO NOTHING RETURNING last_sequence)
  SELECT last_sequence, pg_notify('coterie_changes', '') FROM added)";

constexpr const char* kScan = R"(
  SELECT first_sequence, last_sequence, format::bigint,
         (extract(epoch FROM written_at) * 1e6)::bigint, changes
  FROM coterie_changes WHERE first_sequence > $1::bigint ORDER BY first_sequence LIMIT $2::bigint)";

constexpr const char* kBounds = R"(
  SELECT head.last_sequence, tail.last_sequence, tail.format::bigint
  FROM (SELECT * FROM coterie_changes ORDER BY first_sequence LIMIT 1) AS head,
       (SELECT * FROM coterie_changes ORDER BY first_sequence DESC LIMIT 1) AS tail)";

constexpr const char* kTrim = R"(
  WITH edge AS (
    SELECT max(first_sequence) AS first FROM coterie_changes
    WHERE last_sequence <= $1::bigint AND written_at <= now() - $2::bigint * interval '1 second'),
  deleted AS (DELETE FROM coterie_changes USING edge WHERE first_sequence < first)
  UPDATE coterie_changes SET changes = NULL FROM edge WHERE first_sequence = first)";

// Few enough that their changes fit in memory twice.
constexpr int kEntriesAtOnce = 200;
// A race is lost only to a writer who has won, so this many in a row mean that something is wrong.
constexpr int kMaxRaces = 1000;
constexpr std::chrono::seconds kTrimTimeout(3600);

class PostgresLog final : public ChangeLog {
 public:
  explicit PostgresLog(const std::string& url)
      : url_(url),
        writer_(url, {kSetUpWriter, kPrepareAppend}),
        reader_(url),
        listener_(url, {"LISTEN coterie_changes"}) {}

  absl::Status Create(Sequence start) {
    // A role that only reads and writes the table may not even try to make it.
    ASSIGN_OR_RETURN(const PostgresRows found,
                     reader_.Run("SELECT WHERE to_regclass('coterie_changes') IS NOT NULL"));
    if (found.size() == 0)
      RETURN_IF_ERROR(reader_.Run(fmt::format(kCreateTable, start, kLogFormat).c_str()).status());
    return Bounds().status();
  }

  absl::StatusOr<Sequence> Append(std::string_view changes, uint32_t count) override {
    const std::scoped_lock lock(writer_mutex_);
    for (int race = 0; race < kMaxRaces; ++race) {
      ASSIGN_OR_RETURN(const PostgresRows added,
                       writer_.Run("append", {count, kLogFormat}, changes));
      if (added.size() == 1) return added.BigInt(0, 0);
    }
    return Unavailable(
        "the change log takes no entry; check that coterie_changes has rows, and try again");
  }

  absl::StatusOr<LogBounds> Bounds() override {
    ASSIGN_OR_RETURN(const PostgresRows ends, Query(kBounds, {}));
    if (ends.size() == 0)
      return DataLoss(
          "the table coterie_changes has been emptied; restore it, or drop it to start anew");
    RETURN_IF_ERROR(CheckLogFormat(ends.BigInt(0, 2)));
    return LogBounds{static_cast<Sequence>(ends.BigInt(0, 0)),
                     static_cast<Sequence>(ends.BigInt(0, 1))};
  }

  bool AwaitOthers(std::chrono::milliseconds timeout) override {
    const std::scoped_lock lock(listener_mutex_);
    if (listener_.AwaitNotification(timeout)) return true;
    // Connects, or finds out that the connection is dead.
    listener_.Run("SELECT 1").IgnoreError();
    return false;
  }

  absl::Status Trim(Sequence through, std::chrono::seconds keep) override {
    PostgresConnection trimmer(url_);
    RETURN_IF_ERROR(
        trimmer.Run(kTrim, {through, static_cast<uint64_t>(keep.count())}, {}, kTrimTimeout)
            .status());
    return trimmer.Run("VACUUM coterie_changes", {}, {}, kTrimTimeout).status();
  }

 private:
  absl::Status Scan(Sequence after, const Visitor& visit) override {
    while (true) {
      ASSIGN_OR_RETURN(const PostgresRows rows, Query(kScan, {after, kEntriesAtOnce}));
      for (int row = 0; row < rows.size(); ++row) {
        RETURN_IF_ERROR(CheckLogFormat(rows.BigInt(row, 2)));
        LogEntry entry{.first = static_cast<Sequence>(rows.BigInt(row, 0)),
                       .last = static_cast<Sequence>(rows.BigInt(row, 1)),
                       .changes = rows.Bytes(row, 4)};
        entry.time += std::chrono::microseconds(rows.BigInt(row, 3));
        RETURN_IF_ERROR(visit(entry));
        after = entry.last;
      }
      if (rows.size() < kEntriesAtOnce) return absl::OkStatus();
    }
  }

  absl::StatusOr<PostgresRows> Query(const char* statement,
                                     std::initializer_list<uint64_t> numbers) {
    const std::scoped_lock lock(reader_mutex_);
    return reader_.Run(statement, numbers);
  }

  const std::string url_;
  std::mutex writer_mutex_;
  PostgresConnection writer_;
  std::mutex reader_mutex_;
  PostgresConnection reader_;
  std::mutex listener_mutex_;
  PostgresConnection listener_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<ChangeLog>> OpenPostgresLog(const std::string& url, Sequence start) {
  RETURN_IF_ERROR(PostgresConnection::CheckUrl(url));
  auto log = std::make_unique<PostgresLog>(url);
  RETURN_IF_ERROR(log->Create(start));
  return log;
}

}  // namespace coterie
