#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <span>
#include <utility>
#include <vector>

#include "server/overlay/edits.h"

namespace coterie {

// Epoch-based reclamation: frees what has been replaced once no reader can still hold it, so that a
// read takes no lock and counts no reference. Thread-safe.
class Epochs {
 public:
  // Whatever is retired from now on lasts as long as the result.
  std::shared_ptr<const void> Enter() const {
    const std::scoped_lock lock(mutex_);
    return current_;
  }

  void Retire(std::shared_ptr<const void> replaced) const {
    std::shared_ptr<Epoch> ended;  // Freed after the lock is.
    const std::scoped_lock lock(mutex_);
    current_->retired.push_back(std::move(replaced));
    if (current_->retired.size() < kRetiredInAnEpoch) return;
    current_->next = std::make_shared<Epoch>();
    ended = std::exchange(current_, current_->next);
  }

 private:
  // Few enough that a request which frees them does not feel it, and enough that the chain of
  // epochs behind a slow request stays short.
  static constexpr size_t kRetiredInAnEpoch = 512;

  struct Epoch {
    std::vector<std::shared_ptr<const void>> retired;
    std::shared_ptr<Epoch> next;
  };

  mutable std::mutex mutex_;
  mutable std::shared_ptr<Epoch> current_ = std::make_shared<Epoch>();
};

// For each edited row, what readers last made of it, so that a row is merged once for each change
// to it and not for each request. Thread-safe.
template <typename Value, typename Change = Arc>
class RowCache {
  using Changes = History<Change>;
  using Record = typename Changes::Record;

 public:
  // Both must outlive this.
  RowCache(const Changes& edits, const Epochs& epochs) : edits_(edits), epochs_(epochs) {}

  const Changes& edits() const { return edits_; }

  // Null for a row with no edit up to `sequence`. The caller must have entered an epoch, and the
  // result lasts until it leaves. `make(newest, last)` gets the newest edit and the LastEdits up to
  // it, and its result may depend on nothing later.
  template <typename Make>
  [[gnu::always_inline]] const Value* Get(uint32_t row, Sequence sequence, Make make) const {
    const Record* const latest = edits_.Latest(row);
    if (latest == nullptr) return nullptr;
    const Entry* const cached = slots_[row].entry.load(std::memory_order_acquire);
    if (cached != nullptr && cached->newest == latest && cached->sequence <= sequence)
      return &cached->value;
    return Refresh(row, edits_.Newest(row, sequence), cached, make);
  }

 private:
  struct Entry {
    const Record* newest = nullptr;
    Sequence sequence = 0;  // The newest's, to spare a cache miss.
    Value value;
    std::vector<Change> edits;
  };

  struct Slot {
    Slot() = default;
    Slot(Slot&&) = delete;
    ~Slot() { delete entry.load(); }

    std::atomic<const Entry*> entry = nullptr;
  };

  template <typename Make>
  [[gnu::noinline]] const Value* Refresh(uint32_t row, const Record* newest, const Entry* cached,
                                         Make make) const {
    if (newest == nullptr) return nullptr;
    if (cached != nullptr && cached->newest == newest) return &cached->value;
    const bool is_behind = cached != nullptr && cached->sequence < newest->sequence;
    std::vector<Change> last =
        is_behind ? Overwrite<Change>(cached->edits, LastEdits(newest, cached->newest))
                  : LastEdits(newest);
    Value value = make(*newest, std::span<const Change>(last));
    const Entry* const fresh =
        new Entry{newest, newest->sequence, std::move(value), std::move(last)};
    const bool is_stored = (cached == nullptr || is_behind) &&
                           slots_[row].entry.compare_exchange_strong(cached, fresh);
    if (const Entry* unused = is_stored ? cached : fresh)
      epochs_.Retire(std::unique_ptr<const Entry>(unused));
    return &fresh->value;
  }

  const Changes& edits_;
  const Epochs& epochs_;
  mutable Slots<Slot> slots_;
};

}  // namespace coterie
