#pragma once

#include <cstddef>
#include <cstdint>

namespace coterie {

// The numbers that shape the tree. The rate of jumps is PageRank's usual one. No data set is on
// record for any of the others, though the codelength that they give is compared with Infomap's own
// on Cora and Last.fm.
struct TreeSettings {
  // Infomap.

  static constexpr double kJumpProbability = 0.15;  // For directed flow.
  // From this many nodes on, a graph is clustered less thoroughly: its clusters are many or are
  // divided again, and its last small gains would cost most of the time.
  static constexpr uint32_t kLargeGraph = 50'000;
  // Tuning stops when a round saves less than this many bits for each unit of flow.
  static constexpr double kMinRoundGain = 2e-3;
  static constexpr int kMaxRounds = 10;
  // A large graph's modules are divided again, or are many, and its late rounds cost seconds.
  static constexpr double kMinRoundGainIfLarge = 0.03;
  static constexpr int kMaxSweeps = 20;  // Over all nodes, at one level.
  // In a large graph, sweeps end when one saves less than this for each unit of flow.
  static constexpr double kMinSweepGainIfLarge = 0.003;
  // And a cluster is not tried if the node's links to it are under this share of those to another.
  static constexpr double kMinLinkShareIfLarge = 0.3;
  // Enough batches that few neighbors share one, with enough nodes in each to be worth the threads.
  // The ranks meet once for each.
  static constexpr uint32_t kMinBatches = 64;
  static constexpr uint32_t kMaxBatches = 1024;
  static constexpr uint32_t kNodesPerBatch = 4096;
  // Nodes are dealt to the batches in runs, whose rows lie together.
  static constexpr uint32_t kNodesPerRun = 8;
  // Real graphs need under ten. The bound keeps odd ones from taking quadratic time.
  static constexpr int kMaxLevels = 24;

  // Making the modules binary.

  static constexpr uint32_t kMaxFlatSize = 100;  // A larger innermost module is divided.
  // Below this, the parts are no more than rounding error, as in a clique or a star.
  static constexpr double kMinModularity = 0.01;
  static constexpr size_t kMaxChain = 48;  // Of joins in a row, so that codes stay short.
};

}  // namespace coterie
