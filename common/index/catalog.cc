#include "common/index/catalog.h"

#include <algorithm>
#include <utility>

#include "common/base/folding.h"
#include "common/text/terms.h"

namespace coterie {

std::string Catalog::Text(NameKey key) const {
  std::string folded = FoldForSearch(name(key.entity));
  return folded.erase(0, key.offset);
}

Catalog MakeCatalog(Dictionary ids, StringList names) {
  Catalog catalog{.ids = std::move(ids), .names = std::move(names)};
  StringList folded;
  for (uint32_t entity = 0; entity < catalog.size(); ++entity) {
    folded.Add(FoldForSearch(catalog.name(entity)));
    catalog.name_keys.push_back({entity, 0});
    if (catalog.names[entity].empty()) continue;  // An id has no words.
    for (const uint32_t offset : LaterWordOffsets(folded[entity])) {
      catalog.word_keys.push_back({entity, offset});
    }
  }
  const auto text = [&](NameKey key) { return folded[key.entity].substr(key.offset); };
  std::ranges::stable_sort(catalog.name_keys, {}, text);
  std::ranges::stable_sort(catalog.word_keys, {}, text);
  return catalog;
}

std::vector<uint32_t> LaterWordOffsets(std::string_view folded_name) {
  constexpr size_t kMaxWords = 16;
  std::vector<uint32_t> offsets;
  for (const std::string_view word : Words(folded_name)) {
    const auto offset = static_cast<uint32_t>(word.data() - folded_name.data());
    if (offset > 0 && offsets.size() < kMaxWords) offsets.push_back(offset);
  }
  return offsets;
}

}  // namespace coterie
