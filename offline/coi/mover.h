#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "common/base/random.h"
#include "common/containers/sparse_sums.h"
#include "common/graph/clustering.h"
#include "offline/coi/settings.h"

namespace coterie {

// A COI is tiny if it has under a fifth of its level's cap.
constexpr bool IsTiny(uint32_t size, uint32_t cap) { return uint64_t{5} * size < cap; }

// Moves users among the COIs of the finest level, which are called places, and with that among
// those above. A move goes by the sum of the levels' modularities.
class CoiMover {
 public:
  // `graph` and `random` must outlive this.
  CoiMover(const Graph& graph, std::span<const uint32_t> caps,
           const std::vector<Clustering>& levels, Random& random);

  // Levels from `first_free` on may have their COIs shrink to nothing. The others get no tiny ones.
  void Anneal(CoiSettings::Schedule schedule, size_t first_free);

  // Merges each place, the smallest first, into a neighbor with room, if that pays or it is tiny.
  // A tiny one that fits nowhere whole is shared out.
  void Fold();

  // Users leave their `former` places only for a clear gain, and one who has kNone there goes where
  // they fit best, full or not. Others make room if that costs little, so a COI may end over its
  // cap.
  void Settle(std::span<const uint32_t> former, std::span<const uint8_t> is_changed);

  std::vector<Clustering> levels() const;

 private:
  struct Level {
    uint32_t cap = 0;
    std::vector<uint32_t> holder;  // For each place, the COI of this level that holds it.
    std::vector<uint32_t> sizes;
    std::vector<double> volumes;
    SparseSums links;  // From the users in hand.
  };

  struct Option {
    uint32_t place = 0;
    double gain = 0;
  };

  // Where `users`, who are all in one place, may go together. The first option is to stay. Without
  // `first_free` they may go anywhere.
  std::span<Option> Options(std::span<const Vertex> users, std::optional<size_t> first_free);
  bool Allows(uint32_t from, uint32_t to, uint32_t count, size_t first_free) const;
  // How far `user` would overfill the COIs of `place`: 1 for the place itself.
  double Crowding(Vertex user, uint32_t place) const;
  uint32_t Choose(std::span<const Option> options, double temperature);
  void MoveTo(std::span<const Vertex> users, uint32_t place);

  const Graph& graph_;
  double total_;
  double weight_above_ = 1;  // Of the levels above the finest.
  double unit_;              // The mean edge's weight, for each level.
  std::vector<double> degrees_;
  std::vector<uint32_t> place_of_;
  std::vector<Level> levels_;
  Random& random_;
  std::vector<Option> options_;
};

}  // namespace coterie
