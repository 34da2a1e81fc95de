#include "offline/text/text_indexer.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "common/base/sequences.h"
#include "common/containers/dictionary.h"
#include "common/layout/text_layout.h"
#include "common/text/terms.h"
#include "offline/text/descriptions.h"
#include "offline/text/settings.h"

namespace coterie {
namespace {

// From each of `texts` to its terms, which are added to `terms`.
Graph TermsOf(const StringList& texts, Dictionary& terms,
              const ProgressCallback& progress = IgnoreProgress) {
  Graph graph;
  for (uint32_t i = 0; i < texts.size(); ++i) {
    if (!texts[i].empty()) {
      for (const std::string& term : Terms(texts[i])) graph.arcs.push_back({terms.Add(term)});
    }
    graph.EndVertex();
    if (i % 4096 == 0) progress(static_cast<double>(i) / texts.size());
  }
  return graph;
}

}  // namespace

TextIndex IndexText(const Dataset& dataset, Kind kind, const ProgressCallback& progress) {
  const Entities& entities = dataset.entities[kind];
  Dictionary terms;
  const Graph names = TermsOf(entities.names, terms, PartOf(progress, 0, 0.2));
  const Graph texts = TermsOf(entities.texts, terms, PartOf(progress, 0.2, 0.8));
  const Graph tag_names = TermsOf(dataset.entities[Kind::kTags].names, terms);
  const Graph tag_texts = TermsOf(dataset.entities[Kind::kTags].texts, terms);
  const Graph class_names = TermsOf(dataset.classes.names, terms);
  const Graph tags = TagCounts(dataset, kind);

  std::vector<double> lengths(entities.size());
  std::vector<Edge> occurrences;
  for (Vertex vertex = 0; vertex < entities.size(); ++vertex) {
    const auto add = [&](std::span<const Arc> words, float times) {
      for (const Arc& word : words) occurrences.push_back({word.target, vertex, times});
      lengths[vertex] += times * static_cast<double>(words.size());
    };
    add(texts[vertex], 1);
    for (const Arc& tag : tags[vertex]) {
      add(tag_names[tag.target], tag.weight);
      add(tag_texts[tag.target], 1);
    }
    if (kind == Kind::kItems) {
      for (const Arc& item_class : dataset.classes.of_items[vertex])
        add(class_names[item_class.target], 1);
    }
    if (names[vertex].empty()) continue;
    // Otherwise a thousand taggings would bury the name of the very thing that is asked for.
    add(names[vertex],
        std::max(1.0F, std::round(TextSettings::kNameShare * static_cast<float>(lengths[vertex]) /
                                  static_cast<float>(names[vertex].size()))));
  }

  const Graph postings = MakeGraph(terms.size(), occurrences);
  StringList used_terms;
  Graph used_postings;
  for (uint32_t term = 0; term < terms.size(); ++term) {
    if (postings[term].empty()) continue;
    used_terms.Add(terms[term]);
    used_postings.AddVertex(postings[term]);
  }
  return LayOutText(Freeze(std::move(used_terms)), std::move(used_postings),
                    {lengths.begin(), lengths.end()});
}

}  // namespace coterie
