#include "common/layout/content_rows.h"

#include <cmath>

#include "common/base/random.h"
#include "common/text/terms.h"
#include "common/vectors/vector_kernels.h"

namespace coterie {
namespace {

// The start of a text says what it is about, and a live change must not take long.
constexpr size_t kMaxTextBytes = 2000;
constexpr size_t kMaxFeaturesOfAType = 24;

// With so many divisions of the space, two vectors of cosine 0.8 nearly always share a region.
constexpr uint32_t kDivisions = 16;

constexpr size_t kMaxVectorsCompared = 500;

// Classes and vectors are given on purpose. Tags and words are noisier.
float WeightOfType(char type) {
  return type == static_cast<char>(FeatureType::kClass) ||
                 type == static_cast<char>(FeatureType::kRegion)
             ? 1
             : 0.5F;
}

}  // namespace

void ScaleToLength(std::span<Arc> vector, float length) {
  double square = 0;
  for (const Arc& entry : vector) square += entry.weight * entry.weight;
  for (Arc& entry : vector) entry.weight *= static_cast<float>(length / std::sqrt(square));
}

std::string FeatureOf(FeatureType type, std::string_view folded_name) {
  return static_cast<char>(type) + std::string(folded_name);
}

std::vector<std::string> WordFeatures(std::string_view text) {
  if (text.size() > kMaxTextBytes)
    text = text.substr(0, std::min(text.rfind(' ', kMaxTextBytes), kMaxTextBytes));
  std::vector<std::string> words = text.empty() ? std::vector<std::string>() : Terms(text);
  for (std::string& word : words) word = FeatureOf(FeatureType::kWord, word);
  return words;
}

Rows<float> PadVectors(std::span<const std::span<const float>> vectors, uint32_t width) {
  std::vector<uint64_t> offsets = {0};
  std::vector<float> values;
  for (const std::span<const float> vector : vectors) {
    if (std::ranges::any_of(vector, [](float value) { return value != 0; })) {
      values.insert(values.end(), vector.begin(), vector.end());
      values.resize(offsets.back() + width);
    }
    offsets.push_back(values.size());
  }
  return {std::move(offsets), std::move(values)};
}

VectorRegions::VectorRegions(const ItemContent& content)
    : content_(content), normals_(kDivisions * content.region_bits, content.vectors.width()) {
  Random random(1);
  // A sum of three is close enough to a normal distribution.
  for (float& value : normals_.values())
    value = static_cast<float>(random.Fraction() + random.Fraction() + random.Fraction() - 1.5);
}

std::vector<std::string> VectorRegions::FeaturesOf(std::span<const float> vector) const {
  ContentProfile centered;
  centered.AddVector(content_, vector, 1);
  if (centered.vector.empty()) return {};
  std::vector<float> dots(normals_.rows());
  Dots(centered.vector, normals_.values(), dots);
  std::vector<std::string> features(kDivisions);
  for (uint32_t division = 0; division < kDivisions; ++division) {
    uint32_t region = division;
    for (const float dot :
         std::span(dots).subspan(size_t{division} * content_.region_bits, content_.region_bits))
      region = (2 * region) + (dot > 0 ? 1 : 0);
    features[division] = FeatureOf(FeatureType::kRegion, std::to_string(region));
  }
  return features;
}

std::vector<Arc> ContentRow(const ItemContent& content, std::vector<uint32_t> features) {
  const auto type_of = [&](uint32_t feature) { return content.features[feature].front(); };
  SortUnique(features);
  std::ranges::stable_sort(features, {}, type_of);
  std::vector<Arc> row;
  std::vector<Arc> part;
  for (size_t i = 0; i < features.size(); ++i) {
    part.push_back({features[i], content.rarity[features[i]]});
    if (i + 1 < features.size() && type_of(features[i + 1]) == type_of(features[i])) continue;
    KeepHeaviest(part, kMaxFeaturesOfAType);
    ScaleToLength(part, WeightOfType(type_of(features[i])));
    row.insert(row.end(), part.begin(), part.end());
    part.clear();
  }
  ScaleToLength(row, 1);
  return row;
}

void ContentProfile::AddVector(const ItemContent& content, std::span<const float> given,
                               float weight) {
  if (given.empty()) return;
  std::vector<float> unit(given.begin(), given.end());
  AddScaled(content.mean_vector, -1, unit);
  Normalize(unit);
  vector.resize(unit.size());
  AddScaled(unit, weight, vector);
}

void RefineByVectors(const ItemContent& content, const ContentProfile& profile,
                     std::vector<Arc>& matches) {
  if (profile.vector.empty()) return;
  const float length = std::sqrt(Dot(profile.vector, profile.vector));
  KeepHeaviest(matches, kMaxVectorsCompared);
  for (Arc& match : matches) {
    ContentProfile own;
    own.AddVector(content, content.vectors.by_item.RowOrEmpty(match.target), 1);
    if (!own.vector.empty() && length > 0)
      match.weight = (match.weight + (Dot(own.vector, profile.vector) / length)) / 2;
  }
}

}  // namespace coterie
