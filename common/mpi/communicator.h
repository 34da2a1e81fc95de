#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace coterie {

// The processes that share a job. Each runs the same code on the same input, does its share of the
// work, and meets the others at the same calls in the same order, one call at a time. If one of
// them dies, all are ended, so these calls do not fail.
class Communicator {
 public:
  enum Recipients : bool { kRoot, kAll };

  virtual ~Communicator() = default;

  virtual uint32_t rank() const = 0;
  virtual uint32_t size() const = 0;

  // Everyone's part, by rank. Empty for those who are not in the recipients.
  virtual std::vector<std::string> Gather(std::string part, Recipients recipients) = 0;

  // Overwrites `values` with those that the rank `owner` has.
  virtual void Broadcast(std::span<float> values, uint32_t owner) = 0;

  // Replaces each value with its sum over all ranks.
  virtual void Sum(std::span<float> values) = 0;

  // What this process has given to others in the calls above, each byte counted once.
  virtual uint64_t bytes_sent() const = 0;

  // The root rank is the one who writes the result.
  bool is_root() const { return rank() == 0; }

  // Jobs are dealt out in turn.
  uint32_t OwnerOf(uint64_t job) const { return static_cast<uint32_t>(job % size()); }
  bool Takes(uint64_t job) const { return OwnerOf(job) == rank(); }
};

// The result of a gather when there is only one rank.
template <typename T>
std::vector<T> GatherOne(T own) {
  std::vector<T> all;
  all.push_back(std::move(own));
  return all;
}

// The communicator of a run without MPI.
inline Communicator& SingleProcess() {
  static class : public Communicator {
    uint32_t rank() const override { return 0; }
    uint32_t size() const override { return 1; }
    std::vector<std::string> Gather(std::string part, Recipients /*recipients*/) override {
      return GatherOne(std::move(part));
    }
    void Broadcast(std::span<float> /*values*/, uint32_t /*owner*/) override {}
    void Sum(std::span<float> /*values*/) override {}
    uint64_t bytes_sent() const override { return 0; }
  } single;
  return single;
}

// Gather, for plain values.
template <typename T>
std::vector<std::vector<T>> GatherValues(Communicator& communicator, std::vector<T> own,
                                         Communicator::Recipients recipients) {
  if (communicator.size() == 1) return GatherOne(std::move(own));
  std::vector<std::vector<T>> all;
  for (std::string& part : communicator.Gather(
           {reinterpret_cast<const char*>(own.data()), own.size() * sizeof(T)}, recipients)) {
    std::vector<T>& values = all.emplace_back(part.size() / sizeof(T));
    if (!part.empty()) std::memcpy(static_cast<void*>(values.data()), part.data(), part.size());
    std::string().swap(part);
  }
  return all;
}

// Gather, for lists of strings.
inline std::vector<std::vector<std::string>> GatherStrings(Communicator& communicator,
                                                           std::vector<std::string> own,
                                                           Communicator::Recipients recipients) {
  if (communicator.size() == 1) return GatherOne(std::move(own));
  std::vector<uint64_t> sizes;
  std::string bytes;
  // The others wait for the root rank, so it packs nothing that only it would unpack.
  if (recipients == Communicator::kAll || !communicator.is_root()) {
    for (const std::string& text : own) {
      sizes.push_back(text.size());
      bytes += text;
    }
  }
  const std::vector<std::vector<uint64_t>> all_sizes =
      GatherValues(communicator, sizes, recipients);
  const std::vector<std::string> all_bytes = communicator.Gather(std::move(bytes), recipients);
  std::vector<std::vector<std::string>> all(all_sizes.size());
  for (size_t rank = 0; rank < all.size(); ++rank) {
    if (rank == communicator.rank()) {
      all[rank].swap(own);
      continue;
    }
    size_t begin = 0;
    for (const uint64_t size : all_sizes[rank]) {
      all[rank].push_back(all_bytes[rank].substr(begin, size));
      begin += size;
    }
  }
  return all;
}

inline bool AllAgree(Communicator& communicator, const std::string& own) {
  return std::ranges::count(communicator.Gather(own, Communicator::kAll), own) ==
         communicator.size();
}

inline uint64_t SumOverRanks(Communicator& communicator, uint64_t own) {
  uint64_t total = 0;
  for (const auto& part : GatherValues(communicator, std::vector{own}, Communicator::kAll))
    total += part[0];
  return total;
}

}  // namespace coterie
