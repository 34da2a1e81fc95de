// Parquet, by way of the `duckdb` program.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "offline/ingest/source/byte_stream.h"
#include "offline/ingest/source/parts.h"

namespace coterie {

// False for a pipe, whose bytes it leaves unread.
bool IsParquetFile(const std::string& path);

// The file's rows as JSON Lines, each followed by `partitions` as further columns. DuckDB takes one
// thread, and half of `memory_limit`, which is in bytes, unless that is 0.
absl::StatusOr<std::unique_ptr<ByteStream>> OpenParquet(const std::string& path,
                                                        const std::vector<Partition>& partitions,
                                                        uint64_t memory_limit);

}  // namespace coterie
