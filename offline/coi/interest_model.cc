#include "offline/coi/interest_model.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "common/containers/dictionary.h"
#include "common/containers/sparse_sums.h"
#include "offline/coi/settings.h"
#include "offline/text/descriptions.h"

namespace coterie {
namespace {

void ClassifyByTags(const Dataset& dataset, Classes& classes) {
  Dictionary keys;
  for (uint32_t i = 0; i < classes.names.size(); ++i) keys.Add(Fold(classes.names[i]));
  const StringList& tag_names = dataset.entities[Kind::kTags].names;
  const Graph counts = TagCounts(dataset, Kind::kItems);
  std::vector<double> uses(tag_names.size());
  for (const Arc& tag : counts.arcs) uses[tag.target] += tag.weight;

  std::vector<Edge> edges;
  for (uint32_t item = 0; item < counts.size(); ++item) {
    std::vector<Arc> tags(counts[item].begin(), counts[item].end());
    // Most items have few taggings, and of those the tag that others use too is the likelier class.
    KeepFirst(tags, CoiSettings::kMainTags, [&](const Arc& a, const Arc& b) {
      return a.weight == b.weight && uses[a.target] != uses[b.target]
                 ? uses[a.target] > uses[b.target]
                 : Heavier(a, b);
    });
    for (const Arc& tag : tags) {
      edges.push_back({item, keys.Add(Fold(tag_names[tag.target]))});
      if (keys.size() == classes.names.size()) continue;
      classes.names.Add(tag_names[tag.target]);
      classes.parents.EndVertex();
    }
  }
  classes.of_items = MakeGraph(counts.size(), edges);
}

std::vector<bool> FindUninformativeRoots(const Classes& classes) {
  const uint32_t count = classes.names.size();
  std::vector<bool> is_root(count);
  for (const Arc& parent : classes.parents.arcs)
    is_root[parent.target] = classes.parents[parent.target].empty();
  if (std::count(is_root.begin(), is_root.end(), true) == 1) return is_root;
  for (const Arc& item_class : classes.of_items.arcs) is_root[item_class.target] = false;
  return is_root;
}

// From each source to the classes that `starts` gives it, and all above them.
Graph WithAncestors(const Graph& starts, const Graph& parents,
                    const std::vector<bool>& is_uninformative) {
  Graph closed;
  SparseSums reached(parents.size());
  std::vector<Arc> arcs;
  for (uint32_t source = 0; source < starts.size(); ++source) {
    reached.Clear();
    for (const Arc& start : starts[source]) reached.Add(start.target, 0);
    arcs.clear();
    for (size_t i = 0; i < reached.keys().size();
         ++i) {  // NOLINT(modernize-loop-convert): it grows.
      const uint32_t number = reached.keys()[i];
      if (!is_uninformative[number]) arcs.push_back({number});
      for (const Arc& parent : parents[number]) reached.Add(parent.target, 0);
    }
    std::ranges::sort(arcs, {}, &Arc::target);
    closed.AddVertex(arcs);
  }
  return closed;
}

// Smoothed, so that users who are all alike still have something in common.
std::vector<float> Rarities(std::span<const uint32_t> counts, uint32_t users) {
  std::vector<float> rarities;
  rarities.reserve(counts.size());
  for (const uint32_t count : counts)
    rarities.push_back(
        std::log1p(static_cast<float>(users) / static_cast<float>(std::max(count, 1U))));
  return rarities;
}

}  // namespace

InterestModel MakeInterestModel(const Dataset& dataset, const Graph& interests) {
  Classes classes = dataset.classes;
  if (classes.of_items.arcs.empty()) ClassifyByTags(dataset, classes);
  const std::vector<bool> is_uninformative = FindUninformativeRoots(classes);
  Graph themselves;
  for (uint32_t number = 0; number < classes.names.size(); ++number)
    themselves.AddVertex(std::array{Arc{number}});

  InterestModel model{
      .class_names = Freeze(classes.names),
      .ancestors = WithAncestors(themselves, classes.parents, is_uninformative),
      .item_classes = WithAncestors(classes.of_items, classes.parents, is_uninformative)};
  ByInterest<std::vector<uint32_t>> holders = {std::vector<uint32_t>(classes.of_items.size()),
                                               std::vector<uint32_t>(classes.names.size())};
  SparseSums own(classes.names.size());
  for (uint32_t user = 0; user < interests.size(); ++user) {
    own.Clear();
    for (const Arc& item : interests[user]) {
      ++holders.items[item.target];
      for (const Arc& item_class : model.item_classes[item.target]) own.Add(item_class.target, 1);
    }
    for (const uint32_t item_class : own.keys()) ++holders.classes[item_class];
  }
  model.rarity = {Rarities(holders.items, interests.size()),
                  Rarities(holders.classes, interests.size())};
  return model;
}

}  // namespace coterie
