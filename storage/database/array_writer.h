#pragma once

#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "common/divided/array_part.h"
#include "storage/database/table_writer.h"

namespace coterie {

// This rank's part of each array of a table, by name. All ranks have the same names.
using TableArrays = std::map<std::string, ArrayPart>;

// The finished files of one table, of which the last has the arrays' sizes.
struct TableFiles {
  std::vector<Path> paths;
  EntriesDigest digest;
};

// Writes `arrays` as files whose paths start with `stem`, and only the root rank gets the result.
// The keys and values do not depend on the number of ranks.
//
// Each rank writes the chunks that begin in its part of a large array. One that cannot see the
// root rank's folder has an empty `stem`: it writes to its scratch folder, and sends the files.
absl::StatusOr<TableFiles> WriteArrayFiles(const TableArrays& arrays, const std::string& stem,
                                           Communicator& communicator);

}  // namespace coterie
