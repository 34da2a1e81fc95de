#include "offline/text/vertex_labels.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"

#include "common/base/folding.h"
#include "common/base/strings.h"
#include "common/containers/dictionary.h"
#include "common/layout/rare_tags.h"
#include "common/text/terms.h"
#include "common/text/titles.h"
#include "offline/text/descriptions.h"

namespace coterie {
namespace {

bool CanBeLabel(std::string_view word) {
  static const std::vector<std::string_view> kStopWords = Split(
      "about all an and are as at be between but by can de for from has have how if in into is it "
      "its my no not of on or our over that the their this through to towards under using via was "
      "we what when which who with without you your",
      ' ');
  return word.size() > 1 && word.size() <= 40 && !std::ranges::all_of(word, absl::ascii_isdigit) &&
         !std::ranges::binary_search(kStopWords, word);
}

// Numbers labels by a key, and shows each in the spelling that is used most.
class LabelNames {
 public:
  uint32_t Add(const std::string& key, std::string_view spelling, double uses) {
    if (key.empty()) return kNone;
    const uint32_t label = keys_.Add(key);
    const uint32_t number = spellings_.Add(spelling);
    uses_.resize(spellings_.size());
    uses_[number] += uses;
    if (label == shown_.size()) shown_.push_back(number);
    if (uses_[number] > uses_[shown_[label]]) shown_[label] = number;
    return label;
  }

  // `arcs` lead to the phrases.
  std::vector<uint32_t> AddPhrases(const StringList& phrases, std::span<const Arc> arcs) {
    std::vector<double> uses(phrases.size());
    for (const Arc& arc : arcs) uses[arc.target] += arc.weight;
    std::vector<uint32_t> labels(phrases.size());
    for (uint32_t i = 0; i < phrases.size(); ++i)
      labels[i] = Add(LabelKey(phrases[i]), phrases[i], uses[i]);
    return labels;
  }

  StringList ToList() const {
    StringList list;
    for (const uint32_t spelling : shown_) list.Add(spellings_[spelling]);
    return list;
  }

 private:
  Dictionary keys_;
  Dictionary spellings_;
  std::vector<double> uses_;     // By spelling.
  std::vector<uint32_t> shown_;  // By label.
};

}  // namespace

VertexLabels CollectLabels(const Dataset& dataset, Kind kind, uint32_t least_users) {
  const Entities& entities = dataset.entities[kind];
  LabelNames names;
  const Graph tags = TagCounts(dataset, kind);
  std::vector<uint32_t> tag_labels =
      names.AddPhrases(dataset.entities[Kind::kTags].names, tags.arcs);
  const std::vector<uint32_t> class_labels =
      names.AddPhrases(dataset.classes.names, dataset.classes.of_items.arcs);
  const RareTags rare = FindRareTags(dataset.taggings, Size32(tag_labels), least_users);
  for (uint32_t tag = 0; tag < tag_labels.size(); ++tag) {
    if (rare.is_rare[tag]) tag_labels[tag] = kNone;
  }
  const bool has_classes = kind == Kind::kItems && !dataset.classes.of_items.arcs.empty();
  const bool has_only_names = tags.arcs.empty() && !has_classes && entities.texts.bytes.empty();

  std::vector<Edge> edges;
  for (Vertex vertex = 0; vertex < entities.size(); ++vertex) {
    const size_t before = edges.size();
    for (const Arc& tag : tags[vertex]) {
      if (tag_labels[tag.target] != kNone)
        edges.push_back({vertex, tag_labels[tag.target], tag.weight});
    }
    if (has_classes) {
      for (const Arc& arc : dataset.classes.of_items[vertex]) {
        if (class_labels[arc.target] != kNone) edges.push_back({vertex, class_labels[arc.target]});
      }
    }
    if (edges.size() > before) continue;
    const std::string text = Fold(has_only_names ? entities.names[vertex] : entities.texts[vertex]);
    for (const std::string_view word : Words(text)) {
      if (CanBeLabel(word)) edges.push_back({vertex, names.Add(Stem(word), word, 1)});
    }
  }
  VertexLabels labels{.names = names.ToList(),
                      .of_vertices = MakeGraph(entities.size(), edges),
                      .of_tags = std::move(tag_labels)};
  // Many vertices that share a label say more than one vertex that has it many times.
  for (Arc& arc : labels.of_vertices.arcs) arc.weight = std::sqrt(arc.weight);
  return labels;
}

}  // namespace coterie
