#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

#include "storage/log/log_contents.h"
#include "storage/log/postgres/postgres_connection.h"

namespace coterie {

// The table of one data set's log; docs/internals/index-format.md has its layout. It has the
// columns of format 1, so that a role which may only select and insert can go on after an upgrade.
class LogTable {
 public:
  // Looks in every schema, since roles may have search paths of their own. One that is not there
  // belongs in the role's current schema.
  static absl::StatusOr<LogTable> Find(PostgresConnection& connection, const LogPlace& place);

  bool exists() const { return exists_; }
  const std::string& name() const { return name_; }  // Quoted, and with its schema.

  // `statement` with $table for that, $channel for the name of its notifications, $format for the
  // log's format, and $columns for those that ReadEntry takes.
  std::string Sql(std::string_view statement) const;

  // Makes it with `contents`, unless another process has just done so. Returns whether this did.
  static absl::StatusOr<bool> Create(PostgresConnection& connection, const LogPlace& place,
                                     const LogContents& contents);

  // Adds the rows of `contents`. The table must be empty.
  absl::Status Fill(PostgresConnection& connection, const LogContents& contents) const;

  // Fails with ABORTED if that revision is taken.
  absl::Status AddHeader(PostgresConnection& connection, uint64_t revision,
                         const stored::LogHeader& header) const;

 private:
  std::string name_;
  std::string channel_;
  bool exists_ = false;
};

// `bytes` as the column `changes` holds them: after their checksum.
std::string WithChecksum(std::string_view bytes);

// The entry in a row of $columns. A header is read as an entry too, whose `first` is negative.
absl::StatusOr<LogEntry> ReadEntry(const PostgresRows& rows, int row);

}  // namespace coterie
