#include "common/divided/packed_rows.h"

#include <algorithm>
#include <memory>

#include "tbb/enumerable_thread_specific.h"
#include "tbb/parallel_pipeline.h"
#include "tbb/task_arena.h"

namespace coterie {

double PackedRow::TotalWeight() const {
  if (weight_mask_ == 0) return size_;
  double total = 0;
  for (const Arc arc : *this) total += arc.weight;
  return total;
}

void PackedRows::Add(std::span<const Arc> arcs) {
  uint32_t target_bits = 1;
  uint32_t weight_bits = 0;  // Those that differ from a weight of 1.
  for (const Arc& arc : arcs) {
    target_bits |= arc.target;
    weight_bits |= std::bit_cast<uint32_t>(arc.weight) ^ std::bit_cast<uint32_t>(1.0F);
  }
  const auto target_bytes = static_cast<uint32_t>((std::bit_width(target_bits) + 7) / 8);
  uint32_t weight_bytes = (weight_bits & UINT16_MAX) == 0 ? sizeof(uint16_t) : sizeof(float);
  if (weight_bits == 0) weight_bytes = 0;
  const size_t stride = target_bytes + weight_bytes;

  *starts_.Extend(1) = bytes_.size();
  arc_count_ += arcs.size();
  char* next = bytes_.Extend(PackedRow::kHeaderBytes + (arcs.size() * stride));
  const auto size = static_cast<uint32_t>(arcs.size());
  std::memcpy(next, &size, sizeof(size));
  next[sizeof(size)] = static_cast<char>(target_bytes);
  next[sizeof(size) + 1] = static_cast<char>(weight_bytes);
  next += PackedRow::kHeaderBytes;
  for (const Arc& arc : arcs) {
    // The rest of the word is zero, and falls on the next arc or on the array's padding.
    const uint64_t weight =
        uint64_t{std::bit_cast<uint32_t>(arc.weight)} >> (32 - (8 * weight_bytes));
    const uint64_t word = arc.target | (weight << (8 * target_bytes));
    std::memcpy(next, &word, sizeof(word));
    next += stride;
  }
}

void PackedRows::Append(std::string_view rows) {
  uint64_t start = bytes_.size();
  bytes_.Append(rows);
  while (start < bytes_.size()) {
    const PackedRow row(bytes_.data() + start);
    *starts_.Extend(1) = start;
    arc_count_ += row.size();
    start += row.bytes();
  }
}

PackedRows PackInOrder(size_t jobs, const std::function<void(size_t, PackedRows&)>& pack) {
  using Piece = std::shared_ptr<PackedRows>;
  // Enough that a slow job seldom holds up the other threads.
  constexpr size_t kJobsAheadForAThread = 4;
  PackedRows all;
  if (jobs == 1) {
    pack(0, all);
    return all;
  }
  size_t next = 0;
  const auto deal = [&](tbb::flow_control& control) {
    if (next == jobs) control.stop();
    return next++;
  };
  const auto work = [&](size_t job) {
    Piece piece = std::make_shared<PackedRows>();
    pack(job, *piece);
    return piece;
  };
  const auto append = [&](const Piece& piece) { all.Append(piece->bytes()); };
  tbb::parallel_pipeline(
      kJobsAheadForAThread * tbb::this_task_arena::max_concurrency(),
      tbb::make_filter<void, size_t>(tbb::filter_mode::serial_in_order, deal) &
          tbb::make_filter<size_t, Piece>(tbb::filter_mode::parallel, work) &
          tbb::make_filter<Piece, void>(tbb::filter_mode::serial_in_order, append));
  return all;
}

PackedRows PackRows(uint32_t begin, uint32_t end, uint64_t work,
                    const std::function<RowMaker()>& new_maker) {
  constexpr uint64_t kWorkOfAJob = 50'000;  // Less is done before another thread would start.
  const uint64_t rows = end - begin;
  const uint64_t jobs = std::min(rows, 1 + (work / kWorkOfAJob));
  const auto pack = [&](const RowMaker& make, uint64_t from, uint64_t to, PackedRows& packed) {
    std::vector<Arc> arcs;
    for (uint64_t row = begin + from; row < begin + to; ++row) {
      arcs.clear();
      make(static_cast<uint32_t>(row), arcs);
      packed.Add(arcs);
    }
  };
  if (jobs <= 1) {
    PackedRows all;
    pack(new_maker(), 0, rows, all);
    return all;
  }
  tbb::enumerable_thread_specific<RowMaker> makers(new_maker);
  return PackInOrder(jobs, [&](size_t job, PackedRows& piece) {
    pack(makers.local(), rows * job / jobs, rows * (job + 1) / jobs, piece);
  });
}

}  // namespace coterie
