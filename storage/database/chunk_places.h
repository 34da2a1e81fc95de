#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "storage/files/mapped_file.h"

namespace coterie {

// Where the chunks of `array` lie in a table's `files`, or nothing unless each is there whole, on a
// page, and just after its key. A chunk whose offset is 0 is looked for in the files of chunks.
std::optional<std::vector<FileExtent>> FindChunks(std::span<const File> files,
                                                  std::string_view array,
                                                  std::span<const Extent> chunks);

}  // namespace coterie
