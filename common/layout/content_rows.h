#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/sequences.h"
#include "common/index/item_content.h"
#include "common/vectors/matrix.h"

// The rows of ItemContent, one at a time, and the search among them. The indexer makes all rows
// with these functions, and a server those of the items that live changes bring.
namespace coterie {

// A feature's first letter.
enum class FeatureType : char { kClass = 'c', kTag = 't', kWord = 'w', kRegion = 'r' };

std::string FeatureOf(FeatureType type, std::string_view folded_name);

// The stems of the start of a name or a text.
std::vector<std::string> WordFeatures(std::string_view text);

// As GivenVectors has them. One that is all zeros becomes empty.
Rows<float> PadVectors(std::span<const std::span<const float>> vectors, uint32_t width);

// Sides of random hyperplanes. Two vectors have more in common, the smaller their angle.
class VectorRegions {
 public:
  // `content` needs its vectors, their mean and the bits, and must outlive this.
  explicit VectorRegions(const ItemContent& content);

  // None for an empty vector.
  std::vector<std::string> FeaturesOf(std::span<const float> vector) const;

 private:
  const ItemContent& content_;
  Matrix normals_;
};

void ScaleToLength(std::span<Arc> vector, float length);

// The row of an item with these features, which may repeat. Each type has a fixed part of its
// length.
std::vector<Arc> ContentRow(const ItemContent& content, std::vector<uint32_t> features);

// What someone or something is about. `features` has length 1, or is empty.
struct ContentProfile {
  std::vector<Arc> features;
  std::vector<float> vector;

  // Adds a given vector, less the mean.
  void AddVector(const ItemContent& content, std::span<const float> given, float weight);
};

// Where there are given vectors on both sides, their cosine becomes half of each weight. It keeps
// only the likeliest matches.
void RefineByVectors(const ItemContent& content, const ContentProfile& profile,
                     std::vector<Arc>& matches);

// Items of `postings` with their cosines to `profile`, in no order. It reads about `budget`
// postings: those of the weightiest features, and of each the last. `Sums` is as SparseSums.
template <typename Sums>
std::vector<Arc> MatchContent(const ItemContent& content, const Rows<Arc>& postings,
                              ContentProfile profile, size_t budget, Sums& sums) {
  const size_t most_of_one = budget / 4;
  KeepHeaviest(profile.features, profile.features.size());
  for (const Arc& feature : profile.features) {
    const std::span<const Arc> items = postings[feature.target];
    const size_t count = std::min({items.size(), most_of_one, budget});
    for (const Arc& item : items.last(count)) sums.Add(item.target, feature.weight * item.weight);
    budget -= count;
    if (budget == 0) break;
  }
  std::vector<Arc> matches;
  sums.MoveTo(matches);
  RefineByVectors(content, profile, matches);
  return matches;
}

// The related items of one that has no users to tell them by, the most related first.
template <typename Sums>
std::vector<Arc> RelatedByContent(const ItemContent& content, uint32_t item,
                                  std::span<const Arc> row, std::span<const float> vector,
                                  Sums& sums) {
  constexpr size_t kPostings = 1500;  // About 20 microseconds.
  constexpr size_t kNeighbors = 30;
  // At a cosine of 1. It is about what one user with fifty items gives.
  constexpr float kWeight = 0.03F;
  ContentProfile profile{.features = {row.begin(), row.end()}};
  profile.AddVector(content, vector, 1);
  std::vector<Arc> related =
      MatchContent(content, content.established, std::move(profile), kPostings, sums);
  std::erase_if(related,
                [&](const Arc& other) { return other.target == item || other.weight <= 0; });
  KeepHeaviest(related, kNeighbors);
  for (Arc& other : related) other.weight *= kWeight;
  return related;
}

}  // namespace coterie
