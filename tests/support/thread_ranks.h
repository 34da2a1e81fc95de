#pragma once

#include <barrier>
#include <string>
#include <thread>
#include <vector>

#include "common/mpi/collectives.h"

namespace coterie {

// One rank of several that are threads of this process.
class ThreadRank final : public Communicator {
 public:
  struct Shared {
    explicit Shared(uint32_t ranks) : meeting(ranks), mail(ranks) {}

    std::barrier<> meeting;
    std::vector<std::vector<std::string>> mail;  // By sender, and then by recipient.
  };

  ThreadRank(Shared& shared, uint32_t rank) : shared_(shared), rank_(rank) {}

  uint32_t rank() const override { return rank_; }
  uint32_t size() const override { return static_cast<uint32_t>(shared_.mail.size()); }
  uint64_t bytes_sent() const override { return bytes_sent_; }

  std::vector<std::string> Exchange(std::vector<std::string> parts) override {
    for (uint32_t other = 0; other < size(); ++other)
      bytes_sent_ += other == rank_ ? 0 : parts[other].size();
    shared_.mail[rank_] = std::move(parts);
    shared_.meeting.arrive_and_wait();
    std::vector<std::string> received;
    for (std::vector<std::string>& sent : shared_.mail) received.push_back(std::move(sent[rank_]));
    shared_.meeting.arrive_and_wait();
    return received;
  }

  std::vector<std::string> Gather(std::string part, Recipients recipients) override {
    std::vector<std::string> all = Exchange(std::vector(size(), part));
    if (recipients == kRoot && !is_root()) all.clear();
    return all;
  }

  void Sum(std::span<float> values) override {
    std::vector<float> sums(values.begin(), values.end());
    ReduceOverRanks(*this, sums);
    std::ranges::copy(sums, values.begin());
  }

 private:
  Shared& shared_;
  uint32_t rank_;
  uint64_t bytes_sent_ = 0;
};

// What `job(communicator)` gives on each of so many ranks.
template <typename Job>
auto OnThreadRanks(uint32_t ranks, Job job) {
  ThreadRank::Shared shared(ranks);
  std::vector<decltype(job(SingleProcess()))> results(ranks);
  std::vector<std::jthread> threads;
  for (uint32_t rank = 0; rank < ranks; ++rank) {
    threads.emplace_back([&, rank] {
      ThreadRank communicator(shared, rank);
      results[rank] = job(communicator);
    });
  }
  threads.clear();
  return results;
}

}  // namespace coterie
