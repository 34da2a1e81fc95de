#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace coterie {

// Words and phrases that no label may have. They match by whole words, in any case and whatever
// their accents. It keeps only their hashes, so a manifest can hold it without showing them.
class BlockedWords {
 public:
  // From a file with one on each line. A line that starts with "# " is a comment.
  static absl::StatusOr<BlockedWords> Read(const std::string& path);

  // Adds those that ToString gave.
  void AddHashes(std::string_view text);
  std::string ToString() const;

  bool empty() const { return hashes_.empty(); }
  bool Blocks(std::string_view label) const;

 private:
  std::vector<uint64_t> hashes_;  // Ascending.
};

}  // namespace coterie
