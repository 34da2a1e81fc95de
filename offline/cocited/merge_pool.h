#pragma once

#include <cstdint>
#include <vector>

#include "common/bits.h"
#include "common/graph.h"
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

  MergePool(const Graph& links, const ClosedSets& perfect, uint32_t count,
            const MergeOptions& options);

  bool is_alive(uint32_t community) const { return communities_[community].core.size > 0; }

  // The best of the living communities that are older.
  Pair BestPartner(uint32_t newer, Scratch& scratch) const;

  // Ends both, and returns the community that takes their place.
  uint32_t Merge(uint32_t a, uint32_t b);

  ClosedSets Survivors() const;

 private:
  struct Members {
    SparseBits words;
    uint32_t size = 0;
  };
  struct Candidate {
    Members core;
    Members followers;
    Members supporters;  // Who cite all of the core.
  };

  // For each word of the bitmap, the living communities that have members in it, the oldest first.
  // Here a BitWord's index is a community.
  using Postings = std::vector<SparseBits>;

  uint32_t Add(Candidate candidate);
  Members Renumbered(std::span<const Arc> vertices) const;
  double Alpha(uint32_t newer, uint32_t older, const Scratch& scratch) const;
  double Incoherence(uint32_t newer, uint32_t older, Scratch& scratch) const;

  MergeOptions options_;
  // Vertices are numbered by how many communities they follow, so that the busy ones share words.
  std::vector<Vertex> vertices_;
  std::vector<uint32_t> numbers_;
  std::vector<SparseBits> citers_;  // Of each vertex that is in a core.
  std::vector<Candidate> communities_;
  Postings cores_;
  Postings followers_;
};

}  // namespace coterie
