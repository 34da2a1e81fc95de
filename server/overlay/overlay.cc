#include "server/overlay/overlay.h"

#include "common/base/folding.h"

namespace coterie {

Overlay::Overlay(std::shared_ptr<const ServedVersion> served) : version(std::move(served)) {
  for (const Kind kind : kAllKinds) entities[kind].StartAfter(version->count(kind));
  const Catalog& tags = stored().catalogs[Kind::kTags];
  for (uint32_t tag = 0; tag < tags.size(); ++tag)
    tags_by_folded_name.emplace(Fold(tags.name(tag)), tag);
  if (!stored().related.ok() || !stored().known_items.ok()) return;
  item_degrees.resize(version->count(Kind::kItems));
  for (const Arc& item : stored().known_items->entries) ++item_degrees[item.target];
}

std::optional<uint32_t> Overlay::FindTag(std::string_view name, Sequence sequence) const {
  const auto found = tags_by_folded_name.find(Fold(name));
  if (found == tags_by_folded_name.end() || found->second >= entities[Kind::kTags].size(sequence))
    return std::nullopt;
  return found->second;
}

}  // namespace coterie
