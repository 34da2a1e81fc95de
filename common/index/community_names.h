#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"

namespace coterie {

// The id of a stored community is its family and a serial number, as in "overlap-17". A community
// keeps its serial number from one index version to the next, and no other is ever given it.
struct CommunityName {
  std::string_view family;
  uint32_t serial = 0;  // From 1.

  static std::optional<CommunityName> Parse(std::string_view id);
  std::string ToString() const;
};

// The ids of one family's communities.
class CommunityNames {
 public:
  CommunityNames(std::string family, std::vector<uint32_t> serials);

  const std::vector<uint32_t>& serials() const { return serials_; }
  std::string operator[](uint32_t community) const {
    return CommunityName{family_, serials_[community]}.ToString();
  }
  std::optional<uint32_t> Find(CommunityName name) const;

 private:
  std::string family_;
  std::vector<uint32_t> serials_;
  absl::flat_hash_map<uint32_t, uint32_t> communities_;
};

}  // namespace coterie
