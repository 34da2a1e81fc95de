#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/containers/bits.h"
#include "common/graph/graph.h"
#include "offline/cocited/closed_sets.h"
#include "offline/cocited/incoherence.h"

namespace coterie {

// The communities that are being merged, with an inverted index of their members. Const methods are
// thread-safe.
class MergePool {
 public:
  // A way to merge. Less is better.
  struct Pair {
    double incoherence = 0;
    uint32_t newer = 0;
    uint32_t older = kNone;  // kNone if there is no partner within the threshold.

    auto operator<=>(const Pair&) const = default;
  };

  // Memory for BestPartner, for one thread.
  struct Scratch {
    explicit Scratch(const MergePool& pool);

    std::vector<uint32_t> shared_core;  // By community.
    std::vector<uint32_t> shared_followers;
    std::vector<Pair> bounds;
    DenseBits members;
  };

  MergePool(const Graph& links, const ClosedSets& perfect, const MergeOptions& options);

  // All that there have been.
  uint32_t size() const { return static_cast<uint32_t>(communities_.size()); }
  bool is_alive(uint32_t community) const { return communities_[community].core.size > 0; }

  // From now on, partners must have the same group, and not kNone. Empty lifts that.
  void RestrictToGroups(std::span<const uint32_t> group_of) {
    group_of_.assign(group_of.begin(), group_of.end());
  }

  // The best of the living communities that are older.
  Pair BestPartner(uint32_t newer, Scratch& scratch) const;

  // Ends both, and returns the community that takes their place.
  uint32_t Merge(uint32_t a, uint32_t b);

  // The living, those with the most followers first.
  std::vector<uint32_t> Survivors() const;
  ClosedSets MembersOf(std::span<const uint32_t> communities) const;
  // For each community, the place of the survivor that it has become part of.
  std::vector<uint32_t> PlacesAmong(std::span<const uint32_t> survivors) const;

 private:
  struct Members {
    SparseBits words;
    uint32_t size = 0;
  };
  struct Candidate {
    Members core;
    Members followers;
    Members supporters;  // Who cite all of the core.
    uint32_t successor = kNone;
  };

  // For each word of the bitmap, the living communities that have members in it, the oldest first.
  // Here a BitWord's index is a community.
  using Postings = std::vector<SparseBits>;

  struct Links {
    uint64_t count = 0;
    double weighed = 0;  // Each by the rarity of its member.
    double rarity = 0;   // Of all members.
  };

  uint32_t Add(Candidate candidate);
  Members Renumbered(std::span<const Arc> vertices) const;
  Links LinksInto(const SparseBits& core, const DenseBits& from) const;
  double Alpha(uint32_t newer, uint32_t older, const Scratch& scratch) const;
  // Infinite if they may not merge.
  double Incoherence(uint32_t newer, uint32_t older, Scratch& scratch) const;

  MergeOptions options_;
  // Vertices are numbered by how many communities they follow, so that the busy ones share words.
  std::vector<Vertex> vertices_;
  std::vector<uint32_t> numbers_;
  std::vector<SparseBits> citers_;  // Of each vertex that is in a core.
  std::vector<double> rarity_;      // The same.
  std::vector<Candidate> communities_;
  std::vector<uint32_t> group_of_;
  Postings cores_;
  Postings followers_;
};

}  // namespace coterie
