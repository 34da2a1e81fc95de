#include "common/index/catalog.h"

#include <algorithm>

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "common/text/terms.h"

namespace coterie {

std::vector<uint32_t> LaterWordOffsets(std::string_view folded_name, bool is_id) {
  constexpr size_t kMaxWords = 16;
  std::vector<uint32_t> offsets;
  const auto add = [&](std::span<const std::string_view> words) {
    for (const std::string_view word : words) {
      const auto offset = static_cast<uint32_t>(word.data() - folded_name.data());
      if (offset > 0 && offsets.size() < kMaxWords && std::ranges::count(offsets, offset) == 0)
        offsets.push_back(offset);
    }
  };
  if (!is_id) add(Words(folded_name));
  add(PartsAroundAtSigns(folded_name));
  return offsets;
}

std::optional<uint32_t> Catalog::Find(std::string_view id) const {
  const std::optional<uint32_t> stored = ids.Find(id);
  if (patch == nullptr || (stored && !is_removed(*stored))) return stored;
  return patch->FindNew(id, sequence);
}

std::optional<uint32_t> NameFinder::Find(std::string_view name) const {
  const std::string wanted = Fold(name);
  const uint32_t place =
      PartitionPoint(0, folded.size(), [&](uint32_t i) { return folded.texts[i] < wanted; });
  if (place == folded.size() || folded.texts[place] != wanted) return std::nullopt;
  return folded.numbers[place];
}

}  // namespace coterie
