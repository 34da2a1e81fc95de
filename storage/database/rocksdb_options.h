#pragma once

#include <memory>

#include "rocksdb/env.h"
#include "rocksdb/options.h"
#include "rocksdb/table.h"

namespace coterie {

// Later releases of RocksDB write a newer format by default, which Debian 12's cannot read.
inline constexpr uint32_t kRocksDbTableFormat = 5;

// For files that are copied to other machines, and read there by other releases of RocksDB.
inline rocksdb::Options PortableOptions(rocksdb::BlockBasedTableOptions blocks = {}) {
  // Errors come back as statuses. A log file would only be one more thing in the folder.
  class NoLog final : public rocksdb::Logger {
   public:
    using Logger::Logv;
    void Logv(const char* /*format*/, va_list /*arguments*/) override {}
  };
  rocksdb::Options options;
  blocks.format_version = kRocksDbTableFormat;
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(blocks));
  options.allow_fallocate = false;
  options.db_host_id = "";
  options.info_log = std::make_shared<NoLog>();
  return options;
}

}  // namespace coterie
