#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace coterie {

// The processes that share a job. Each runs the same code on the same input, does its share of the
// work, and meets the others at the same calls in the same order, from one thread. If one of them
// dies, all are ended, so these calls do not fail.
class Team {
 public:
  enum Audience : bool { kLeader, kAll };

  virtual ~Team() = default;

  virtual uint32_t rank() const = 0;
  virtual uint32_t size() const = 0;

  // Everyone's part, by rank. Empty for those who are not in the audience.
  virtual std::vector<std::string> Gather(std::string part, Audience audience) = 0;

  // Replaces each value with its sum over the team.
  virtual void Sum(std::span<float> values) = 0;

  // What this process has handed to the calls above.
  virtual uint64_t bytes_sent() const = 0;

  // The leader is the one who writes the result.
  bool leads() const { return rank() == 0; }

  // Jobs are dealt out in turn.
  uint32_t OwnerOf(uint64_t job) const { return static_cast<uint32_t>(job % size()); }
  bool Takes(uint64_t job) const { return OwnerOf(job) == rank(); }
};

// The team of one process.
inline Team& Alone() {
  static class : public Team {
    uint32_t rank() const override { return 0; }
    uint32_t size() const override { return 1; }
    std::vector<std::string> Gather(std::string part, Audience /*audience*/) override {
      std::vector<std::string> parts;
      parts.push_back(std::move(part));
      return parts;
    }
    void Sum(std::span<float> /*values*/) override {}
    uint64_t bytes_sent() const override { return 0; }
  } alone;
  return alone;
}

// Gather, for plain values.
template <typename T>
std::vector<std::vector<T>> GatherValues(Team& team, std::vector<T> own, Team::Audience audience) {
  std::vector<std::vector<T>> all;
  if (team.size() == 1) {
    all.push_back(std::move(own));
    return all;
  }
  for (std::string& part :
       team.Gather({reinterpret_cast<const char*>(own.data()), own.size() * sizeof(T)}, audience)) {
    std::vector<T>& values = all.emplace_back(part.size() / sizeof(T));
    if (!part.empty()) std::memcpy(static_cast<void*>(values.data()), part.data(), part.size());
    std::string().swap(part);
  }
  return all;
}

// Gather, for lists of strings.
inline std::vector<std::vector<std::string>> GatherStrings(Team& team,
                                                           const std::vector<std::string>& own,
                                                           Team::Audience audience) {
  std::vector<uint64_t> sizes;
  std::string bytes;
  for (const std::string& text : own) {
    sizes.push_back(text.size());
    bytes += text;
  }
  const std::vector<std::vector<uint64_t>> all_sizes = GatherValues(team, sizes, audience);
  const std::vector<std::string> all_bytes = team.Gather(std::move(bytes), audience);
  std::vector<std::vector<std::string>> all(all_sizes.size());
  for (size_t rank = 0; rank < all.size(); ++rank) {
    size_t begin = 0;
    for (const uint64_t size : all_sizes[rank]) {
      all[rank].push_back(all_bytes[rank].substr(begin, size));
      begin += size;
    }
  }
  return all;
}

}  // namespace coterie
