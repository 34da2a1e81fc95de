#include "server/overlay/content_writer.h"

#include <algorithm>
#include <utility>

namespace coterie {

ContentWriter::Draft* ContentWriter::DraftOf(uint32_t item) {
  if (stored_.features.size() == 0 || !overlay_.has_related_items() ||
      overlay_.stored_degree(item) > ItemContent::kMostUsersOfANewItem)
    return nullptr;
  const auto [entry, is_first] = entry_.try_emplace(item);
  if (is_first) {
    const ContentRows now = overlay_.ContentOf(item, kLatestSequence);
    for (const Arc& feature : now.features) entry->second.features.push_back(feature.target);
    entry->second.vector.assign(now.vector.begin(), now.vector.end());
  }
  return &entry->second;
}

void ContentWriter::Drop(FeatureType type, Draft& draft) const {
  std::erase_if(draft.features, [&](uint32_t feature) {
    return stored_.features[feature].front() == static_cast<char>(type);
  });
}

void ContentWriter::Add(std::string_view feature, Draft& draft) const {
  if (const std::optional<uint32_t> known = stored_.features.Find(feature))
    draft.features.push_back(*known);
}

void ContentWriter::Describe(uint32_t item, std::optional<std::string_view> name,
                             std::optional<std::string_view> text) {
  Draft* const draft = name || text ? DraftOf(item) : nullptr;
  if (draft == nullptr) return;
  // A row does not say which words came from which.
  if (name && text) Drop(FeatureType::kWord, *draft);
  for (const std::optional<std::string_view> words : {name, text}) {
    for (const std::string& word : WordFeatures(words.value_or(""))) Add(word, *draft);
  }
}

void ContentWriter::Classify(uint32_t item, std::span<const std::string> folded_classes) {
  Draft* const draft = DraftOf(item);
  if (draft == nullptr) return;
  Drop(FeatureType::kClass, *draft);
  for (const std::string& name : folded_classes) Add(FeatureOf(FeatureType::kClass, name), *draft);
}

void ContentWriter::SetVector(uint32_t item, std::span<const float> vector) {
  // One of another length was logged for another model.
  Draft* const draft =
      vector.empty() || vector.size() == stored_.vectors.dimensions ? DraftOf(item) : nullptr;
  if (draft == nullptr || stored_.vectors.dimensions == 0) return;
  const Rows<float> padded = PadVectors({&vector, 1}, stored_.vectors.width());
  draft->vector.assign(padded.entries.begin(), padded.entries.end());
  Drop(FeatureType::kRegion, *draft);
  for (const std::string& region : regions_.FeaturesOf(draft->vector)) Add(region, *draft);
}

void ContentWriter::EndEntry(Sequence sequence) {
  for (auto& [item, draft] : entry_) {
    const ContentRows before = overlay_.ContentOf(item, kLatestSequence);
    LiveContent now{ContentRow(stored_, std::move(draft.features)), std::move(draft.vector)};
    if (std::ranges::equal(now.features, before.features) &&
        std::ranges::equal(now.vector, before.vector))
      continue;
    for (const Arc& feature : before.features)
      overlay_.fresh_postings.Add(feature.target, sequence, {item, 0});
    for (const Arc& feature : now.features)
      overlay_.fresh_postings.Add(feature.target, sequence, {item, feature.weight});
    bytes_ += (sizeof(Arc) * now.features.capacity()) + (sizeof(float) * now.vector.capacity());
    overlay_.content.Add(item, sequence, std::move(now));
    audiences_.Mark(item, sequence);
  }
  entry_.clear();
}

}  // namespace coterie
