#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <utility>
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

  // Gives each rank its entry of `parts`, and returns what each has given to this one.
  virtual std::vector<std::string> Exchange(std::vector<std::string> parts) = 0;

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
    std::vector<std::string> Exchange(std::vector<std::string> parts) override { return parts; }
    void Sum(std::span<float> /*values*/) override {}
    uint64_t bytes_sent() const override { return 0; }
  } single;
  return single;
}

}  // namespace coterie
