#pragma once

#include <atomic>
#include <deque>
#include <limits>
#include <utility>

#include "common/base/ids.h"
#include "server/overlay/slots.h"

namespace coterie {

// For each number, the values that it was given, each with the sequence of its change. Nothing is
// ever overwritten, so a reader sees the history as of its own sequence, whatever comes meanwhile.
// One thread may add while any others read, and none waits.
template <typename Value>
class History {
 public:
  struct Record {
    Sequence sequence = 0;
    Value value;
    const Record* earlier = nullptr;
  };

  // Sequences must not fall. The result stays where it is.
  const Record& Add(uint32_t number, Sequence sequence, Value value) {
    if (records_.empty()) first_.store(sequence, std::memory_order_relaxed);
    std::atomic<const Record*>& newest = newest_[number];
    const Record& record = records_.emplace_back(
        Record{sequence, std::move(value), newest.load(std::memory_order_relaxed)});
    newest.store(&record, std::memory_order_release);
    return record;
  }

  // Null if there is none.
  const Record* Latest(uint32_t number) const {
    const std::atomic<const Record*>* const slot = newest_.Find(number);
    return slot == nullptr ? nullptr : slot->load(std::memory_order_acquire);
  }

  // Null if there is none up to `sequence`.
  const Record* Newest(uint32_t number, Sequence sequence) const {
    const Record* record = Latest(number);
    while (record != nullptr && record->sequence > sequence) record = record->earlier;
    return record;
  }

  void Prefetch(uint32_t number) const { newest_.Prefetch(number); }

  // Of the records. Only the thread that adds may ask.
  uint64_t bytes() const { return records_.size() * sizeof(Record); }

  bool IsEmptyAt(Sequence sequence) const {
    return sequence < first_.load(std::memory_order_relaxed);
  }

 private:
  std::deque<Record> records_;
  Slots<std::atomic<const Record*>> newest_;
  std::atomic<Sequence> first_ = std::numeric_limits<Sequence>::max();
};

// Numbers that have been removed. Only a tag ever comes back under its number.
class Removals {
 public:
  void Add(uint32_t number, Sequence sequence) { history_.Add(number, sequence, true); }
  void Undo(uint32_t number, Sequence sequence) { history_.Add(number, sequence, false); }
  bool Has(uint32_t number, Sequence sequence) const {
    const History<bool>::Record* const record = history_.Newest(number, sequence);
    return record != nullptr && record->value;
  }
  void Prefetch(uint32_t number) const { history_.Prefetch(number); }
  bool IsEmptyAt(Sequence sequence) const { return history_.IsEmptyAt(sequence); }

 private:
  History<bool> history_;
};

}  // namespace coterie
