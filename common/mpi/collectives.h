#pragma once

#include <algorithm>
#include <cstring>
#include <functional>
#include <iterator>
#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "common/mpi/communicator.h"

// A Communicator's calls, for other things than bytes. Every rank must make each of them.
namespace coterie {

// Plain values as a message, and back.
template <typename T>
std::string ToMessage(std::span<const T> values) {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

template <typename T>
std::vector<T> FromMessage(std::string message) {
  std::vector<T> values(message.size() / sizeof(T));
  if (!values.empty())
    std::memcpy(static_cast<void*>(values.data()), message.data(), message.size());
  return values;
}

// Gather, for plain values.
template <typename T>
std::vector<std::vector<T>> GatherValues(Communicator& communicator, std::vector<T> own,
                                         Communicator::Recipients recipients) {
  if (communicator.size() == 1) return GatherOne(std::move(own));
  std::vector<std::vector<T>> all;
  for (std::string& part : communicator.Gather(ToMessage<T>(std::exchange(own, {})), recipients))
    all.push_back(FromMessage<T>(std::move(part)));
  return all;
}

// Everyone's values, end to end in the order of the ranks.
template <typename T>
std::vector<T> JoinValues(Communicator& communicator, std::vector<T> own,
                          Communicator::Recipients recipients = Communicator::kAll) {
  if (communicator.size() == 1) return own;
  std::vector<std::vector<T>> parts = GatherValues(communicator, std::move(own), recipients);
  size_t count = 0;
  for (const std::vector<T>& part : parts) count += part.size();
  std::vector<T> all;
  all.reserve(count);
  for (std::vector<T>& part : parts)
    std::ranges::copy(std::exchange(part, {}), std::back_inserter(all));
  return all;
}

// Exchange, for plain values.
template <typename T>
std::vector<std::vector<T>> ExchangeValues(Communicator& communicator,
                                           std::vector<std::vector<T>> parts) {
  if (communicator.size() == 1) return parts;
  std::vector<std::string> messages(parts.size());
  for (uint32_t rank = 0; rank < parts.size(); ++rank) {
    if (rank != communicator.rank()) messages[rank] = ToMessage<T>(std::exchange(parts[rank], {}));
  }
  messages = communicator.Exchange(std::move(messages));
  for (uint32_t rank = 0; rank < parts.size(); ++rank) {
    if (rank != communicator.rank()) parts[rank] = FromMessage<T>(std::move(messages[rank]));
  }
  return parts;
}

// Gives every rank the merger of all ranks' `values`. `merge(own, other)` takes two at a time, so
// no rank holds more. It must be exact, or the result would depend on the number of ranks.
template <typename T, typename Merge>
void MergeOverRanks(Communicator& communicator, std::vector<T>& values, Merge merge) {
  const uint32_t rank = communicator.rank();
  for (uint32_t step = 1; step < communicator.size(); step *= 2) {
    std::vector<std::vector<T>> parts(communicator.size());
    if (rank % (2 * step) == step) parts[rank - step].swap(values);
    parts = ExchangeValues(communicator, std::move(parts));
    if (rank % (2 * step) == 0 && rank + step < communicator.size())
      merge(values, parts[rank + step]);
  }
  values = JoinValues(communicator, std::move(values));  // Only the root rank has any left.
}

// The same, where values of the same index merge by `operation`.
template <typename T, typename Operation = std::plus<T>>
void ReduceOverRanks(Communicator& communicator, std::vector<T>& values, Operation operation = {}) {
  MergeOverRanks(communicator, values, [&](std::vector<T>& own, const std::vector<T>& other) {
    std::ranges::transform(own, other, own.begin(), operation);
  });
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
  const std::vector<uint64_t> all = JoinValues(communicator, std::vector{own});
  return std::accumulate(all.begin(), all.end(), uint64_t{0});
}

inline uint64_t MaxOverRanks(Communicator& communicator, uint64_t own) {
  return std::ranges::max(JoinValues(communicator, std::vector{own}));
}

}  // namespace coterie
