#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "common/graph/graph.h"
#include "server/overlay/history.h"

namespace coterie {

// The edits of a sparse matrix, by row. Each sets one entry, and a weight of 0 takes it away.
using Edits = History<Arc>;
using Edit = Edits::Record;

// The last edit of each entry, in ascending order, from `newest` back to just after `known`. It
// reads at most `limit` edits.
std::vector<Arc> LastEdits(const Edit* newest, const Edit* known = nullptr,
                           size_t limit = SIZE_MAX);

// `row`, with `edits` in place of its own entries. Both are in ascending order, as is the result.
std::vector<Arc> Overwrite(std::span<const Arc> row, std::span<const Arc> edits);

// The same, without the entries that were taken away.
std::vector<Arc> ApplyEdits(std::span<const Arc> row, std::span<const Arc> edits);

// The weight of `target` in a row that is in ascending order, or 0.
float WeightIn(std::span<const Arc> row, uint32_t target);

// For each edited row, what readers last made of it, so that a row is merged once for each change
// to it and not for each request. Thread-safe. A reader may wait for another's pointer to be
// copied, and never for the writer.
template <typename Value>
class RowCache {
 public:
  // `make(edits)` gets the LastEdits up to `newest`. Its result may depend on nothing later.
  template <typename Make>
  std::shared_ptr<const Value> Get(uint32_t row, const Edit& newest, Make make) const {
    std::shared_ptr<const Entry>& slot = slots_[row];
    std::unique_lock lock(mutexes_[row % mutexes_.size()]);
    std::shared_ptr<const Entry> entry = slot;
    lock.unlock();
    if (entry == nullptr || entry->newest != &newest) {
      const bool is_behind = entry != nullptr && entry->newest->sequence < newest.sequence;
      std::vector<Arc> edits = is_behind
                                   ? Overwrite(entry->edits, LastEdits(&newest, entry->newest))
                                   : LastEdits(&newest);
      Value value = make(std::span<const Arc>(edits));
      entry = std::make_shared<const Entry>(Entry{&newest, std::move(value), std::move(edits)});
      lock.lock();
      if (slot == nullptr || slot->newest->sequence < newest.sequence) slot = entry;
    }
    const Value* const value = &entry->value;
    return {std::move(entry), value};
  }

 private:
  struct Entry {
    const Edit* newest = nullptr;
    Value value;
    std::vector<Arc> edits;
  };

  mutable Slots<std::shared_ptr<const Entry>> slots_;
  mutable std::array<std::mutex, 64> mutexes_;
};

}  // namespace coterie
