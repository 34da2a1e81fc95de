#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "offline/ingest/formats/file_sample.h"
#include "offline/ingest/read/readers.h"

namespace coterie {

struct Recognized {
  FormatReader read = nullptr;
  bool ignore_weights = false;
};

// How to read the file that starts as `sample` does. Fails if it is in a format that is not read,
// or that does not suit the table, since such a file may split into fields without complaint, and
// index as nonsense. The message then names the format, and a way to convert the file at `path`.
absl::StatusOr<Recognized> Recognize(const FileSample& sample, const TableFile& file,
                                     std::string_view path);

// The values of --TABLE-format.
std::vector<std::string> FormatNames();

}  // namespace coterie
