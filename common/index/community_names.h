#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "common/containers/array.h"

namespace coterie {

// The id of a stored community is its family and a serial number, as in "overlap-17". A community
// keeps its serial number from one index version to the next, and no other is ever given it.
struct CommunityName {
  std::string_view family;
  uint32_t serial = 0;  // From 1.

  static std::optional<CommunityName> Parse(std::string_view id);
  std::string ToString() const;
};

// The ids of one family's communities. Immutable.
struct CommunityNames {
  std::string family;
  Array<uint32_t> serials;    // By community.
  Array<uint32_t> by_serial;  // The communities, by ascending serial number.

  std::string operator[](uint32_t community) const {
    return CommunityName{family, serials[community]}.ToString();
  }

  std::optional<uint32_t> Find(CommunityName name) const;
};

}  // namespace coterie
