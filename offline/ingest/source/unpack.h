#pragma once

#include <memory>
#include <string>
#include <vector>

#include "offline/ingest/source/byte_stream.h"

namespace coterie {

struct Unpacked {
  std::unique_ptr<ByteStream> stream;
  std::vector<std::string> packings;  // From the outside in, as in {"gzip", "tar"}.
};

// The content of `stream`, less any compression and archive, which are told by their first bytes.
// An archive must hold one table. If it holds more, the stream fails at the end of the first.
absl::StatusOr<Unpacked> Unpack(std::unique_ptr<ByteStream> stream);

// Whether a file that starts with `head` is a spreadsheet's workbook. Those stay packed.
bool IsWorkbook(std::string_view head);

}  // namespace coterie
