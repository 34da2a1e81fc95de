#pragma once

#include <atomic>
#include <string>
#include <string_view>

#include "common/index/catalog.h"
#include "server/overlay/concurrent_containers.h"
#include "server/overlay/history.h"

namespace coterie {

// The entities of one kind that have been added, renamed or removed. One thread may change it, with
// sequences that do not fall, while any others read, and none waits.
class EntityChanges final : public CatalogPatch {
 public:
  // Call first. The catalog has this many entities.
  void StartAfter(uint32_t stored) { stored_ = size_ = stored; }

  // No entity may have `id`. Returns its number.
  uint32_t Add(std::string_view id, Sequence sequence);
  void Rename(uint32_t entity, std::string_view id, std::string_view name, Sequence sequence);
  void Remove(uint32_t entity, Sequence sequence) { removals_.Add(entity, sequence); }

  const Removals& removals() const { return removals_; }

  uint32_t size(Sequence sequence) const override;
  bool IsRemoved(uint32_t entity, Sequence sequence) const override {
    return removals_.Has(entity, sequence);
  }
  std::optional<uint32_t> FindNew(std::string_view id, Sequence sequence) const override;
  std::string_view NewId(uint32_t entity) const override {
    return added_.Find(entity - stored_)->id;
  }
  std::optional<std::string_view> NewName(uint32_t entity, Sequence sequence) const override;
  std::vector<uint32_t> NamedAnew(std::string_view prefix, size_t count,
                                  Sequence sequence) const override;

 private:
  struct Added {
    std::string id;
    Sequence sequence = 0;
  };

  struct Name {
    std::string given;
    std::string folded;  // Of the id, if none is given.
  };

  // The rest of a folded name, from where a word starts.
  struct Key {
    std::string_view text;
    uint32_t entity = 0;
    const Name* name = nullptr;

    bool operator<(const Key& other) const {
      const int order = text.compare(other.text);
      return order != 0 ? order < 0 : entity < other.entity;
    }
  };

  uint32_t stored_ = 0;
  std::atomic<uint32_t> size_ = 0;
  Slots<Added> added_;
  History<Name> names_;
  Removals removals_;
  ConcurrentMultimap<std::string_view, uint32_t> by_id_;
  ConcurrentMultiset<Key> keys_;
};

}  // namespace coterie
