#include "offline/ingest/load/edge_collector.h"

#include <algorithm>

namespace coterie {
namespace {

constexpr size_t kBatchBytes = 1 << 17;
constexpr size_t kRowsAhead = 16;

}  // namespace

void EdgeCollector::Add(const Row& row) {
  if (filling_.used == 0) filling_.ids.resize(kBatchBytes + (2 * kMaxIdBytes));
  const auto keep = [&](std::string_view id) {
    char* const place =
        filling_.ids.data() + std::exchange(filling_.used, filling_.used + id.size());
    return std::string_view(place, std::ranges::copy(id, place).out);
  };
  // Rows tend to come in runs of one source, which then needs no lookup.
  const bool is_new_source = row[0] != last_source_;
  if (is_new_source) last_source_ = keep(row[0]);
  filling_.entries.push_back({row.weight, static_cast<uint16_t>(is_new_source ? row[0].size() : 0),
                              static_cast<uint16_t>(keep(row[1]).size()),
                              all_mutual_ || row.type == Row::kMutual});
  if (filling_.used < kBatchBytes) return;
  numberer_.wait();
  std::swap(filling_, numbering_);
  last_source_ = {};
  numberer_.run([this] { NumberAll(numbering_); });
}

EdgeCollector::Edges& EdgeCollector::Flush() {
  numberer_.wait();
  NumberAll(filling_);
  last_source_ = {};
  return edges_;
}

void EdgeCollector::NumberAll(Batch& batch) {
  const auto take = [](const char*& ids, size_t size) {
    return std::string_view(std::exchange(ids, ids + size), size);
  };
  const char* ids = batch.ids.data();
  const char* ids_ahead = ids;
  size_t ahead = 0;
  Edge edge;
  for (size_t row = 0; row < batch.entries.size(); ++row) {
    for (; ahead < std::min(row + kRowsAhead, batch.entries.size()); ++ahead) {
      const Entry& later = batch.entries[ahead];
      if (later.source_size > 0) sources_.Prefetch(take(ids_ahead, later.source_size));
      targets_.Prefetch(take(ids_ahead, later.target_size));
    }
    const Entry& entry = batch.entries[row];
    if (entry.source_size > 0) edge.source = sources_.Add(take(ids, entry.source_size));
    edge.target = targets_.Add(take(ids, entry.target_size));
    edge.weight = entry.weight;
    if (&sources_ == &targets_ && edge.source == edge.target) {
      ++edges_.loops;
    } else if (edge.weight > 0) {
      *(entry.is_mutual ? edges_.mutual : edges_.one_way).Extend(1) = edge;
    }
  }
  batch.entries.clear();
  batch.used = 0;
}

}  // namespace coterie
