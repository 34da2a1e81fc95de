#include "offline/text/content_indexer.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "common/base/folding.h"
#include "common/containers/sparse_sums.h"
#include "common/layout/content_rows.h"
#include "common/vectors/vector_kernels.h"
#include "offline/graph/make_rows.h"
#include "offline/text/settings.h"

namespace coterie {
namespace {

std::vector<uint32_t> CountUsers(const Dataset& dataset, const Graph& interests) {
  std::vector<uint32_t> users(dataset.entities[Kind::kItems].size());
  for (const Arc& item : interests.arcs) ++users[item.target];
  for (const Tagging& tagging : dataset.taggings)
    users[Number(tagging.item)] = std::max(1U, users[Number(tagging.item)]);
  return users;
}

// An item with a user or two is as good as new, where that is rare. Where it is usual, those would
// crowd out the items that are really new.
uint32_t MostUsersOfANewItem(std::span<const uint32_t> users) {
  for (const uint32_t most : {ItemContent::kMostUsersOfANewItem, 1U}) {
    const auto few = static_cast<size_t>(
        std::ranges::count_if(users, [&](uint32_t own) { return own > 0 && own <= most; }));
    if (few * TextSettings::kItemsPerNewOne <= users.size()) return most;
  }
  return 0;
}

void DescribeVectors(ItemContent& content) {
  std::vector<float> mean(content.vectors.width());
  const Rows<float>& given = content.vectors.by_item;
  const uint64_t count = mean.empty() ? 0 : given.entries.size() / mean.size();
  for (uint32_t item = 0; item < given.size(); ++item)
    AddScaled(given[item], 1 / static_cast<float>(count), mean);
  content.mean_vector = std::move(mean);
  content.region_bits =
      count == 0
          ? 0
          : std::clamp(static_cast<uint32_t>(std::bit_width(count / TextSettings::kItemsOfARegion)),
                       4U, 12U);
}

Graph MainTags(const Dataset& dataset) {
  std::vector<Edge> edges;
  edges.reserve(dataset.taggings.size());
  for (const Tagging& tagging : dataset.taggings)
    edges.push_back({Number(tagging.item), Number(tagging.tag)});
  return Heaviest(MakeGraph(dataset.entities[Kind::kItems].size(), edges),
                  TextSettings::kMaxTagsOfAnItem);
}

// From each item to its distinct features.
Graph FeaturesOfItems(const Dataset& dataset, const ItemContent& content, Dictionary& features) {
  const Entities& items = dataset.entities[Kind::kItems];
  const Classes& classes = dataset.classes;
  const Graph tags = MainTags(dataset);
  const VectorRegions regions(content);
  std::vector<uint32_t> class_features(classes.names.size());
  for (uint32_t one = 0; one < class_features.size(); ++one)
    class_features[one] = features.Add(FeatureOf(FeatureType::kClass, Fold(classes.names[one])));
  Graph graph;
  std::vector<uint32_t> own;
  for (uint32_t item = 0; item < items.size(); ++item) {
    own.clear();
    for (const Arc& given : classes.of_items[item]) own.push_back(given.target);
    for (size_t i = 0; i < own.size(); ++i) {
      for (const Arc& parent : classes.parents[own[i]]) {
        if (std::ranges::count(own, parent.target) == 0) own.push_back(parent.target);
      }
    }
    for (uint32_t& one : own) one = class_features[one];
    for (const Arc& tag : tags[item])
      own.push_back(features.Add(
          FeatureOf(FeatureType::kTag, Fold(dataset.entities[Kind::kTags].names[tag.target]))));
    for (const auto& names : {WordFeatures(items.names[item]), WordFeatures(items.texts[item]),
                              regions.FeaturesOf(content.vectors.by_item.RowOrEmpty(item))}) {
      for (const std::string& name : names) own.push_back(features.Add(name));
    }
    SortUnique(own);
    for (const uint32_t feature : own) graph.arcs.push_back({feature});
    graph.EndVertex();
  }
  return graph;
}

void AddPostings(const Graph& rows, std::span<const uint32_t> users, const Reactions& reactions,
                 ItemContent& content) {
  // An item that is only disliked is not new.
  std::vector<uint32_t> judges(users.begin(), users.end());
  for (const Reaction& reaction : reactions.entries)
    judges[reaction.target] += reaction.sense == Sense::kDislike ? 1 : 0;
  const uint32_t most_users = MostUsersOfANewItem(judges);
  const Graph postings = Transpose(rows, content.features.size());
  Graph established;
  Graph fresh;
  std::vector<Arc> own;
  for (uint32_t feature = 0; feature < postings.size(); ++feature) {
    own.clear();
    for (const Arc& item : postings[feature]) {
      if (users[item.target] > 0) own.push_back(item);
      if (judges[item.target] <= most_users) fresh.arcs.push_back(item);
    }
    fresh.EndVertex();
    // The users of a well-known item say more about where the new one belongs.
    const auto worth = [&](const Arc& item) {
      return Arc{item.target, item.weight * std::log1p(static_cast<float>(users[item.target]))};
    };
    KeepFirst(own, TextSettings::kMaxEstablishedOfAFeature,
              [&](const Arc& a, const Arc& b) { return Heavier(worth(a), worth(b)); });
    std::ranges::reverse(own);
    established.AddVertex(own);
  }
  content.established = std::move(established);
  content.fresh = std::move(fresh);
}

}  // namespace

IndexedContent IndexContent(const Dataset& dataset, Communicator& communicator,
                            const ProgressCallback& progress) {
  const uint32_t items = dataset.entities[Kind::kItems].size();
  IndexedContent result{.content = {.vectors = dataset.item_vectors}};
  ItemContent& content = result.content;
  DescribeVectors(content);
  Dictionary names;
  const Graph features = FeaturesOfItems(dataset, content, names);
  if (features.arcs.empty() || !dataset.interests) return result;
  content.features = StringTable::Of(Freeze(names.strings()));
  std::vector<float> rarity(names.size());
  for (const Arc& feature : features.arcs) ++rarity[feature.target];
  for (float& one : rarity) one = std::log1p(static_cast<float>(items) / std::max(1.0F, one));
  content.rarity = std::move(rarity);

  Graph rows;
  std::vector<uint32_t> own;
  for (uint32_t item = 0; item < items; ++item) {
    own.resize(features[item].size());
    std::ranges::transform(features[item], own.begin(), &Arc::target);
    rows.AddVertex(ContentRow(content, own));
  }
  const std::vector<uint32_t> users = CountUsers(dataset, *dataset.interests);
  AddPostings(rows, users, dataset.reactions, content);
  content.by_item = std::move(rows);
  if (std::ranges::count(users, 0) == 0) return result;
  const auto new_maker = [&]() -> RowMaker {
    return [&, sums = SparseSums(items)](uint32_t item, std::vector<Arc>& arcs) mutable {
      if (users[item] > 0) return;
      std::ranges::copy(RelatedByContent(content, item, content.by_item[item],
                                         content.vectors.by_item.RowOrEmpty(item), sums),
                        std::back_inserter(arcs));
    };
  };
  result.neighbors = MakeRows(items, new_maker, communicator, Communicator::kAll, progress);
  return result;
}

Graph WithStandInUsers(const Graph& interests, const Graph& neighbors) {
  Graph all = interests;
  std::vector<Arc> own;
  for (uint32_t item = 0; item < neighbors.size(); ++item) {
    if (neighbors[item].empty()) continue;
    own = {{item}};
    for (const Arc& other : Prefix(neighbors[item], TextSettings::kNeighborsOfAStandIn))
      own.push_back({other.target});
    std::ranges::sort(own, {}, &Arc::target);
    all.AddVertex(own);
  }
  return all;
}

}  // namespace coterie
