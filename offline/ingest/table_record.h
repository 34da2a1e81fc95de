#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "fmt/format.h"

#include "common/base/strings.h"
#include "coterie/v1/manifest.pb.h"

namespace coterie {

// How a table was read.
struct TableRecord {
  v1::Manifest::Input input;
  std::string first_rows;  // In words, each on a line. The index does not keep them.
  std::vector<std::string> attribute_names;

  // Notes something like "3 rows dropped", unless the count is 0.
  void Note(uint64_t count, std::string_view noun, std::string_view fate) {
    if (count > 0) input.add_notices(fmt::format("{} {}", Counted(count, noun), fate));
  }
};

}  // namespace coterie
