#include "common/index/community_names.h"

#include <algorithm>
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

std::optional<uint32_t> CommunityNames::Find(CommunityName name) const {
  const auto found = std::ranges::lower_bound(
      by_serial, name.serial, {}, [&](uint32_t community) { return serials[community]; });
  if (name.family != family || found == by_serial.end() || serials[*found] != name.serial)
    return std::nullopt;
  return *found;
}

}  // namespace coterie
