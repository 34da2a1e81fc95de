#pragma once

#include <cstddef>

namespace coterie {

// The numbers that shape overlapping communities, beside LineGraphOptions. None is from the paper.
// The hashes were chosen on Last.fm, and the rest are unmeasured choices.
struct ThemeSettings {
  // The standard error of a Jaccard index is at most 0.045. Clustering adds up dozens of those for
  // each triple, and with twice as many hashes its code on Last.fm is no shorter.
  static constexpr size_t kHashes = 128;
  // An earlier cluster is divided only if that saves this many bits for each visit to it. With no
  // margin, the noise of sampling would divide and join some at every build.
  static constexpr double kMinSavingToDivide = 0.05;
  // Outliers come a few at a time. The bound also keeps a small cluster from dissolving into large
  // ones.
  static constexpr int kMaxOutliers = 10;
};

}  // namespace coterie
