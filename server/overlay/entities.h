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
  void Restore(uint32_t tag, Sequence sequence) { removals_.Undo(tag, sequence); }

  const Removals& removals() const { return removals_; }

  // About the memory that it takes. Only the thread that changes it may ask.
  uint64_t bytes() const { return bytes_; }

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
  // An id that is removed and added again gets a new number each time. The first stands for the id,
  // so that the tables below do not grow with that.
  struct Added {
    std::string id;
    Sequence sequence = 0;
    uint32_t first = 0;
  };

  struct Name {
    std::string given;
    std::string folded;  // Of the id, if none is given.

    // All that its keys depend on.
    std::pair<bool, std::string_view> key() const { return {given.empty(), folded}; }
  };

  // The rest of a folded name, from where a word starts.
  struct Key {
    std::string_view text;
    uint32_t first = 0;  // The entity, or for a new one, as in Added.
    const Name* name = nullptr;
    Sequence since = 0;

    bool operator<(const Key& other) const {
      if (const int order = text.compare(other.text); order != 0) return order < 0;
      return first != other.first ? first < other.first : name->key() < other.name->key();
    }
  };

  // The entity that has the id of `first` at `sequence`, unless it has been removed.
  std::optional<uint32_t> Holder(uint32_t first, Sequence sequence) const;

  uint32_t stored_ = 0;
  std::atomic<uint32_t> size_ = 0;
  Slots<Added> added_;
  History<Name> names_;
  Removals removals_;
  ConcurrentMap<std::string_view, uint32_t> first_by_id_;
  History<uint32_t> holders_;  // By the first number of an id, less `stored_`: its later ones.
  ConcurrentSet<Key> keys_;
  uint64_t bytes_ = 0;
};

}  // namespace coterie
