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

  // What this process has given to others in the calls above, each byte counted once.
  virtual uint64_t bytes_sent() const = 0;

  // The leader is the one who writes the result.
  bool leads() const { return rank() == 0; }

  // Jobs are dealt out in turn.
  uint32_t OwnerOf(uint64_t job) const { return static_cast<uint32_t>(job % size()); }
  bool Takes(uint64_t job) const { return OwnerOf(job) == rank(); }
};

// What a gathering gives a team of one.
template <typename T>
std::vector<T> GatherAlone(T own) {
  std::vector<T> all;
  all.push_back(std::move(own));
  return all;
}

// The team of one process.
inline Team& Alone() {
  static class : public Team {
    uint32_t rank() const override { return 0; }
    uint32_t size() const override { return 1; }
    std::vector<std::string> Gather(std::string part, Audience /*audience*/) override {
      return GatherAlone(std::move(part));
    }
    void Sum(std::span<float> /*values*/) override {}
    uint64_t bytes_sent() const override { return 0; }
  } alone;
  return alone;
}

// Gather, for plain values.
template <typename T>
std::vector<std::vector<T>> GatherValues(Team& team, std::vector<T> own, Team::Audience audience) {
  if (team.size() == 1) return GatherAlone(std::move(own));
  std::vector<std::vector<T>> all;
  for (std::string& part :
       team.Gather({reinterpret_cast<const char*>(own.data()), own.size() * sizeof(T)}, audience)) {
    std::vector<T>& values = all.emplace_back(part.size() / sizeof(T));
    if (!part.empty()) std::memcpy(static_cast<void*>(values.data()), part.data(), part.size());
    std::string().swap(part);
  }
  return all;
}

// Gather, for lists of strings.
inline std::vector<std::vector<std::string>> GatherStrings(Team& team, std::vector<std::string> own,
                                                           Team::Audience audience) {
  if (team.size() == 1) return GatherAlone(std::move(own));
  std::vector<uint64_t> sizes;
  std::string bytes;
  // The others wait for the leader, so it packs nothing that only it would unpack.
  if (audience == Team::kAll || !team.leads()) {
    for (const std::string& text : own) {
      sizes.push_back(text.size());
      bytes += text;
    }
  }
  const std::vector<std::vector<uint64_t>> all_sizes = GatherValues(team, sizes, audience);
  const std::vector<std::string> all_bytes = team.Gather(std::move(bytes), audience);
  std::vector<std::vector<std::string>> all(all_sizes.size());
  for (size_t rank = 0; rank < all.size(); ++rank) {
    if (rank == team.rank()) {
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

inline bool AllAgree(Team& team, const std::string& own) {
  return std::ranges::count(team.Gather(own, Team::kAll), own) == team.size();
}

inline uint64_t SumOverTeam(Team& team, uint64_t own) {
  uint64_t total = 0;
  for (const auto& part : GatherValues(team, std::vector{own}, Team::kAll)) total += part[0];
  return total;
}

}  // namespace coterie
