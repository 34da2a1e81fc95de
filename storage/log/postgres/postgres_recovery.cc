#include "storage/log/postgres/postgres_recovery.h"

#include "common/base/status.h"
#include "storage/log/postgres/log_table.h"

namespace coterie {
namespace {

constexpr std::chrono::seconds kRecoveryTimeout(3600);

class RecoverablePostgresLog final : public RecoverableLog {
 public:
  explicit RecoverablePostgresLog(const LogPlace& place)
      : place_(place), connection_(place.changes, PostgresConnection::Host::kWritable) {}

  absl::StatusOr<LogContents> Salvage() override {
    RETURN_IF_ERROR(connection_.Open());
    ASSIGN_OR_RETURN(table_, LogTable::Find(connection_, place_));
    LogContents contents;
    if (!table_.exists()) return contents;
    ASSIGN_OR_RETURN(const PostgresRows rows,
                     Run("SELECT $columns, changes FROM $table ORDER BY 1"));
    for (int row = 0; row < rows.size(); ++row) {
      const int64_t first = rows.BigInt(row, 0);
      last_row_ = std::max(last_row_, first);
      const absl::StatusOr<LogEntry> entry = ReadEntry(rows, row);
      if (absl::IsDataLoss(entry.status())) continue;
      RETURN_IF_ERROR(entry.status());
      if (first >= 0) contents.entries.push_back(*entry);
      if (first < 0 && contents.header.id().empty())
        contents.header.ParseFromString(std::string(entry->changes));
    }
    return contents;
  }

  absl::Status Replace(const LogContents& whole) override {
    const absl::Status overtaken =
        Unavailable("the change log has taken changes meanwhile; stop the writes, and try again");
    if (!table_.exists()) {
      ASSIGN_OR_RETURN(const bool is_made, LogTable::Create(connection_, place_, whole));
      return is_made ? absl::OkStatus() : overtaken;
    }
    return connection_.InTransaction([&] {
      RETURN_IF_ERROR(Run("LOCK TABLE $table IN EXCLUSIVE MODE").status());
      ASSIGN_OR_RETURN(const PostgresRows last, Run("SELECT max(first_sequence) FROM $table"));
      if (last.BigInt(0, 0) > last_row_) return overtaken;
      RETURN_IF_ERROR(Run("DELETE FROM $table").status());
      return table_.Fill(connection_, whole);
    });
  }

 private:
  absl::StatusOr<PostgresRows> Run(std::string_view statement) {
    return connection_.Run(table_.Sql(statement), {}, {}, kRecoveryTimeout);
  }

  const LogPlace place_;
  PostgresConnection connection_;
  LogTable table_;
  int64_t last_row_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<RecoverableLog>> OpenPostgresLogToRecover(const LogPlace& place) {
  return std::make_unique<RecoverablePostgresLog>(place);
}

}  // namespace coterie
