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

// Numbers labels by a key, and shows each in its shortest spelling.
class LabelNames {
 public:
  uint32_t Add(std::string_view key, std::string_view spelling) {
    const uint32_t label = keys_.Add(key);
    if (label == spellings_.size()) spellings_.emplace_back(spelling);
    if (spelling.size() < spellings_[label].size()) spellings_[label] = spelling;
    return label;
  }

  std::vector<uint32_t> AddPhrases(const StringList& phrases) {
    std::vector<uint32_t> labels(phrases.size());
    for (uint32_t i = 0; i < phrases.size(); ++i) labels[i] = Add(Fold(phrases[i]), phrases[i]);
    return labels;
  }

  StringList ToList() const {
    StringList list;
    for (const std::string& spelling : spellings_) list.Add(spelling);
    return list;
  }

 private:
  Dictionary keys_;
  std::vector<std::string> spellings_;
};

}  // namespace

VertexLabels CollectLabels(const Dataset& dataset, Kind kind, uint32_t least_users) {
  const Entities& entities = dataset.entities[kind];
  LabelNames names;
  const std::vector<uint32_t> tag_labels = names.AddPhrases(dataset.entities[Kind::kTags].names);
  const std::vector<uint32_t> class_labels = names.AddPhrases(dataset.classes.names);
  const Graph tags = TagCounts(dataset, kind);
  const RareTags rare =
      FindRareTags(dataset.taggings, dataset.entities[Kind::kTags].size(), least_users);
  const bool has_classes = kind == Kind::kItems && !dataset.classes.of_items.arcs.empty();
  const bool has_only_names = tags.arcs.empty() && !has_classes && entities.texts.bytes.empty();

  std::vector<Edge> edges;
  for (Vertex vertex = 0; vertex < entities.size(); ++vertex) {
    const size_t before = edges.size();
    for (const Arc& tag : tags[vertex]) {
      if (!rare.is_rare[tag.target]) edges.push_back({vertex, tag_labels[tag.target], tag.weight});
    }
    if (has_classes) {
      for (const Arc& arc : dataset.classes.of_items[vertex])
        edges.push_back({vertex, class_labels[arc.target]});
    }
    if (edges.size() > before) continue;
    const std::string text = Fold(has_only_names ? entities.names[vertex] : entities.texts[vertex]);
    for (const std::string_view word : Words(text)) {
      if (CanBeLabel(word)) edges.push_back({vertex, names.Add(Stem(word), word)});
    }
  }
  VertexLabels labels{.names = names.ToList(), .of_vertices = MakeGraph(entities.size(), edges)};
  // Many vertices that share a label say more than one vertex that has it many times.
  for (Arc& arc : labels.of_vertices.arcs) arc.weight = std::sqrt(arc.weight);
  return labels;
}

}  // namespace coterie
