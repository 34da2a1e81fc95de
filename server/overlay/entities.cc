#include "server/overlay/entities.h"

#include "absl/container/flat_hash_set.h"

#include "common/base/folding.h"
#include "common/base/sequences.h"

namespace coterie {

uint32_t EntityChanges::Add(std::string_view id, Sequence sequence) {
  const uint32_t entity = size_.load(std::memory_order_relaxed);
  const Added& added = added_[entity - stored_] = {std::string(id), sequence};
  by_id_.emplace(added.id, entity);
  Rename(entity, id, "", sequence);
  size_.store(entity + 1, std::memory_order_release);
  return entity;
}

void EntityChanges::Rename(uint32_t entity, std::string_view id, std::string_view name,
                           Sequence sequence) {
  const Name& kept =
      names_.Add(entity, sequence, {std::string(name), FoldForSearch(name.empty() ? id : name)})
          .value;
  const std::string_view folded = kept.folded;
  keys_.insert({folded, entity, &kept});

  for (const uint32_t offset : LaterWordOffsets(folded, name.empty()))
    keys_.insert({folded.substr(offset), entity, &kept});
}

uint32_t EntityChanges::size(Sequence sequence) const {
  const auto had_come = [&](uint32_t entity) {
    return added_.Find(entity - stored_)->sequence <= sequence;
  };
  const uint32_t now = size_.load(std::memory_order_acquire);
  return now == stored_ || had_come(now - 1) ? now : PartitionPoint(stored_, now, had_come);
}

std::optional<uint32_t> EntityChanges::FindNew(std::string_view id, Sequence sequence) const {
  for (auto entry = by_id_.find(id); entry != by_id_.end() && entry->first == id; ++entry) {
    if (added_.Find(entry->second - stored_)->sequence <= sequence &&
        !IsRemoved(entry->second, sequence))
      return entry->second;
  }
  return std::nullopt;
}

std::optional<std::string_view> EntityChanges::NewName(uint32_t entity, Sequence sequence) const {
  const History<Name>::Record* const record = names_.Newest(entity, sequence);
  if (record == nullptr) return std::nullopt;
  return record->value.given;
}

std::vector<uint32_t> EntityChanges::NamedAnew(std::string_view prefix, size_t count,
                                               Sequence sequence) const {
  std::vector<uint32_t> entities;
  absl::flat_hash_set<uint32_t> seen;
  for (auto key = keys_.lower_bound(Key{prefix});
       key != keys_.end() && key->text.starts_with(prefix) && entities.size() < count; ++key) {
    const History<Name>::Record* const current = names_.Newest(key->entity, sequence);
    if (current != nullptr && &current->value == key->name && !IsRemoved(key->entity, sequence) &&
        seen.insert(key->entity).second)
      entities.push_back(key->entity);
  }
  return entities;
}

}  // namespace coterie
