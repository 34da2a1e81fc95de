#pragma once

#include "rocksdb/status.h"

#include "common/base/status.h"

namespace coterie {

inline absl::Status FromRocksDb(const rocksdb::Status& status) {
  if (status.ok()) return absl::OkStatus();
  if (status.IsCorruption()) return DataLoss("{}; rebuild the index", status.ToString());
  if (status.IsNoSpace()) return ResourceExhausted("{}; free some disk space", status.ToString());
  return Internal("{}", status.ToString());
}

}  // namespace coterie
