#include "server/overlay/entities.h"

#include "absl/container/flat_hash_set.h"

#include "common/base/folding.h"
#include "common/base/sequences.h"

namespace coterie {
namespace {

// Of names that are no longer anyone's, a search passes over this many: a few milliseconds.
constexpr size_t kMaxOutdatedKeys = 20'000;

}  // namespace

uint32_t EntityChanges::Add(std::string_view id, Sequence sequence) {
  const uint32_t entity = size_.load(std::memory_order_relaxed);
  Added& added = added_[entity - stored_] = {std::string(id), sequence};
  const auto known = first_by_id_.find(id);
  added.first = known == first_by_id_.end() ? entity : known->second;
  if (added.first == entity) {
    first_by_id_.emplace(added.id, entity);
  } else {
    holders_.Add(added.first - stored_, sequence, entity);
  }
  bytes_ += sizeof(Added) + id.size() + kBytesOfANode;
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
  const uint32_t first = entity < stored_ ? entity : added_[entity - stored_].first;
  bytes_ += sizeof(History<Name>::Record) + name.size() + folded.size() + kBytesOfANode;
  if (!keys_.insert({folded, first, &kept, sequence}).second) return;
  for (const uint32_t offset : LaterWordOffsets(folded, name.empty())) {
    keys_.insert({folded.substr(offset), first, &kept, sequence});
    bytes_ += kBytesOfANode;
  }
}

uint32_t EntityChanges::size(Sequence sequence) const {
  const auto had_come = [&](uint32_t entity) {
    return added_.Find(entity - stored_)->sequence <= sequence;
  };
  const uint32_t now = size_.load(std::memory_order_acquire);
  return now == stored_ || had_come(now - 1) ? now : PartitionPoint(stored_, now, had_come);
}

std::optional<uint32_t> EntityChanges::Holder(uint32_t first, Sequence sequence) const {
  uint32_t entity = first;
  if (first >= stored_) {
    if (added_.Find(first - stored_)->sequence > sequence) return std::nullopt;
    if (const auto* const later = holders_.Newest(first - stored_, sequence)) entity = later->value;
  }
  return IsRemoved(entity, sequence) ? std::nullopt : std::optional(entity);
}

std::optional<uint32_t> EntityChanges::FindNew(std::string_view id, Sequence sequence) const {
  const auto first = first_by_id_.find(id);
  return first == first_by_id_.end() ? std::nullopt : Holder(first->second, sequence);
}

std::optional<std::string_view> EntityChanges::NewName(uint32_t entity, Sequence sequence) const {
  const History<Name>::Record* const record = names_.Newest(entity, sequence);
  if (record == nullptr) return std::nullopt;
  return record->value.given;
}

std::vector<uint32_t> EntityChanges::NamedAnew(std::string_view prefix, size_t count,
                                               Sequence sequence) const {
  static const Name kNoName{.given = " "};  // It sorts before all others.
  std::vector<uint32_t> entities;
  absl::flat_hash_set<uint32_t> seen;
  size_t outdated = 0;
  for (auto key = keys_.lower_bound(Key{prefix, 0, &kNoName});
       key != keys_.end() && key->text.starts_with(prefix) && entities.size() < count &&
       outdated < kMaxOutdatedKeys;
       ++key) {
    if (key->since > sequence) continue;
    const std::optional<uint32_t> entity = Holder(key->first, sequence);
    if (!entity || names_.Newest(*entity, sequence)->value.key() != key->name->key()) {
      ++outdated;
    } else if (seen.insert(*entity).second) {
      entities.push_back(*entity);
    }
  }
  return entities;
}

}  // namespace coterie
