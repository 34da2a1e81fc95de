#pragma once

#include <cstdint>

namespace coterie {

// The defaults are the published ones, but for `min_density`.
struct MergeOptions {
  double membership_weight = 0.8;  // Of alpha.
  double citation_weight = 0.1;    // Of beta.
  double popularity_weight = 0.1;  // Of gamma.
  double max_incoherence = 0.9;    // Delta.
  // A merge is not made if the result would have a smaller share of its possible links. A member
  // whom everyone cites would lend density to strangers, so it must also hold with each member
  // weighed by ln(vertices / its citers), and the two must have enough followers in common. 0
  // lifts all that.
  double min_density = 0.5;
};

// How well two co-cited communities go together. Each term is from 0 to 1.
struct Coherence {
  double alpha = 0;  // The mean of the Jaccard indexes of the cores, and of the followers.
  double beta = 0;   // The share of possible links from either's followers to either's core.
  double gamma = 0;  // The share of all vertices that cite all of both cores.

  double Incoherence(const MergeOptions& options) const {
    return 1 - ((options.membership_weight * alpha) + (options.citation_weight * beta) +
                (options.popularity_weight * gamma));
  }
};

// 0 where there is no whole.
inline double ShareOf(uint64_t part, uint64_t whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace coterie
