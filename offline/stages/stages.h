#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "offline/stages/stage.h"

namespace coterie {

extern const Stage kCatalogStage;
extern const Stage kContentStage;
extern const Stage kGraphStage;
extern const Stage kRelatedStage;
extern const Stage kTreeStage;
extern const Stage kDirectoryStage;
extern const Stage kLayoutStage;
extern const Stage kLabelsStage;
extern const Stage kEmbeddingStage;
extern const Stage kTextStage;
extern const Stage kTagsStage;
extern const Stage kCoiStage;
extern const Stage kOverlapStage;
extern const Stage kCoCitedStage;

// In the order in which they run.
inline constexpr std::array kStages = {
    &kCatalogStage,   &kContentStage, &kGraphStage,   &kRelatedStage,   &kTreeStage,
    &kDirectoryStage, &kLayoutStage,  &kLabelsStage,  &kEmbeddingStage, &kTextStage,
    &kTagsStage,      &kCoiStage,     &kOverlapStage, &kCoCitedStage};

// What --stages accepts.
inline std::vector<std::string> StageOptions() {
  std::vector<std::string> options;
  for (const Stage* stage : kStages) {
    if (stage->option == stage->name) options.emplace_back(stage->option);
  }
  return options;
}

// The spectral vectors of the items of a derived graph, by item.
QuantizedVectors EmbedItems(const BuildState& state, const ProgressCallback& progress);

// Stage::missing, for a stage that needs only the interests, or only its graph.
std::string_view MissingInterests(const Dataset& dataset, Kind kind);
std::string_view MissingGraph(const Dataset& dataset, Kind kind);

}  // namespace coterie
