#include "common/index/community_names.h"

#include <utility>

#include "absl/strings/numbers.h"
#include "fmt/core.h"

#include "common/base/strings.h"

namespace coterie {

std::optional<CommunityName> CommunityName::Parse(std::string_view id) {
  const size_t dash = id.rfind('-');
  if (dash == std::string_view::npos) return std::nullopt;
  CommunityName name{.family = id.substr(0, dash)};
  const bool is_valid = absl::SimpleAtoi(ToAbsl(id.substr(dash + 1)), &name.serial) &&
                        name.serial > 0 && name.ToString() == id;
  return is_valid ? std::optional(name) : std::nullopt;
}

std::string CommunityName::ToString() const { return fmt::format("{}-{}", family, serial); }

CommunityNames::CommunityNames(std::string family, std::vector<uint32_t> serials)
    : family_(std::move(family)), serials_(std::move(serials)) {
  communities_.reserve(serials_.size());
  for (uint32_t community = 0; community < serials_.size(); ++community)
    communities_[serials_[community]] = community;
}

std::optional<uint32_t> CommunityNames::Find(CommunityName name) const {
  const auto found = communities_.find(name.serial);
  if (name.family != family_ || found == communities_.end()) return std::nullopt;
  return found->second;
}

}  // namespace coterie
