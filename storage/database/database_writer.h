#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "coterie/v1/manifest.pb.h"
#include "storage/database/array_writer.h"
#include "storage/database/database.h"
#include "storage/database/table_writer.h"
#include "storage/files/files.h"

namespace coterie {

// Makes a new RocksDB database, one table at a time. Not thread-safe.
class DatabaseWriter {
 public:
  static absl::StatusOr<std::unique_ptr<DatabaseWriter>> Create(const Path& folder);

  // Every rank calls this, and the root rank gives the writer that it has created. Each other gets
  // one that takes part in WriteArrays.
  static absl::StatusOr<std::unique_ptr<DatabaseWriter>> Join(const DatabaseWriter* of_root,
                                                              Communicator& communicator);
  ~DatabaseWriter();

  // From now on, a table of arrays that are byte for byte those of `earlier` is not written, but
  // gets hard links to its files. `manifest` is that of `earlier`, and both must outlive this.
  void LinkUnchanged(const Database& earlier, const v1::Manifest& manifest);

  // Adds the table `name`, with whatever `fill` puts in it.
  absl::Status WriteTable(const std::string& name, const std::function<void(TableWriter&)>& fill,
                          Layout layout);

  // Adds a table for Table::MapArray. Every rank of `communicator` must call it.
  absl::Status WriteArrays(const std::string& name, const TableArrays& arrays,
                           Communicator& communicator);

  // Closes the database, syncs it, and lists its tables and files in `manifest`.
  absl::Status Finish(v1::Manifest& manifest);

 private:
  DatabaseWriter(Path folder, std::unique_ptr<rocksdb::DB> db);

  bool IsUnchanged(const std::string& name, const TableArrays& arrays,
                   Communicator& communicator) const;
  absl::StatusOr<TableFiles> LinkFiles(const std::string& name) const;
  absl::Status Ingest(const std::string& name, const TableFiles& files, Layout layout);

  Path folder_;                      // Empty for a rank that cannot see it.
  std::unique_ptr<rocksdb::DB> db_;  // Only the root rank has one.
  const Database* earlier_ = nullptr;
  const v1::Manifest* earlier_manifest_ = nullptr;
  std::vector<v1::Manifest::Table> tables_;
};

}  // namespace coterie
