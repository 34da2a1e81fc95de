#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/times.h"

// What coterie-evaluate finds, as plain data.

namespace coterie {

// Recommendations are judged by their first so many.
inline constexpr uint32_t kJudgedResults = 10;

// A figure, with its 95% interval.
struct Estimate {
  double value = 0;
  double low = 0;
  double high = 0;
};

// One figure of Coterie's beside that of a plain method, for the same users.
struct Contrast {
  Estimate own;
  Estimate plain;
  Estimate gain;  // The difference, user by user.
};

enum class Verdict : uint8_t { kBetter, kNoBetter, kWorse };

inline Verdict VerdictOf(const Contrast& contrast) {
  if (contrast.gain.low > 0) return Verdict::kBetter;
  return contrast.gain.high < 0 ? Verdict::kWorse : Verdict::kNoBetter;
}

enum Measure : uint8_t { kHitRate, kRecall, kNdcg, kCoverage, kPopularShare, kMeasureCount };

struct MeasureName {
  std::string_view key;
  std::string_view title;
};
inline constexpr std::array<MeasureName, kMeasureCount> kMeasureNames = {
    {{"hit_rate", "hit rate"},
     {"recall", "recall"},
     {"ndcg", "NDCG"},
     {"coverage", "coverage"},
     {"popular_share", "popular share"}}};

// Some of the users, or of the held-out rows. The plain method is popularity.
struct Segment {
  std::string name;
  std::string meaning;
  uint32_t users = 0;  // With none, there are no figures.
  std::array<Contrast, kMeasureCount> measures;
};

// How much two members of one facet have in common, beside any two of that user's items.
struct FacetScore {
  std::string truth;  // What they are compared by.
  uint32_t users = 0;
  Contrast overlap;
};

// How the rows that are held out were chosen.
enum class HeldOutBy : uint8_t { kChance, kTime, kDate };

struct Evaluation {
  uint32_t index_version = 0;
  HeldOutBy held_out_by{};
  Micros date = kNoTime;              // For kDate.
  bool is_popularity_recent = false;  // Or else it is of all time.
  uint64_t held_out_rows = 0;
  uint64_t kept_rows = 0;
  std::vector<Segment> segments;  // The first is of all.
  std::vector<FacetScore> facets;
};

}  // namespace coterie
