#include "common/coi.h"

#include <array>

#include "absl/strings/numbers.h"
#include "fmt/core.h"

#include "common/strings.h"

namespace coterie {

std::optional<CoiName> CoiName::Parse(std::string_view text) {
  const std::vector<std::string_view> parts = Split(text, '-');
  std::array<uint32_t, 3> numbers{};
  if (!text.starts_with(kPrefix) || parts.size() != 4) return std::nullopt;
  for (size_t i = 0; i < numbers.size(); ++i) {
    if (!absl::SimpleAtoi(ToAbsl(parts[i + 1]), &numbers[i]) || numbers[i] == 0)
      return std::nullopt;
  }
  return CoiName{numbers[0], {numbers[1] - 1, numbers[2] - 1}};
}

std::string CoiName::ToString() const {
  return fmt::format("{}{}-{}-{}", kPrefix, version, id.level + 1, id.number + 1);
}

}  // namespace coterie
