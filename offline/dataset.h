#pragma once

#include <compare>
#include <optional>
#include <string>
#include <vector>

#include "common/base/ids.h"
#include "common/containers/dictionary.h"
#include "common/containers/string_list.h"
#include "common/divided/divided_graph.h"
#include "common/graph/graph.h"
#include "common/index/attribute_table.h"
#include "common/index/inputs.h"
#include "common/index/interactions.h"
#include "common/index/item_content.h"
#include "common/index/past_changes.h"
#include "common/index/reactions.h"

namespace coterie {

// All entities of one kind that any table mentions. Names and texts are empty where none is given.
struct Entities {
  Dictionary ids;
  StringList names;
  StringList texts;
  AttributeTable attributes;

  uint32_t size() const { return ids.size(); }
};

// The classes of items, and their taxonomy, which has no cycle.
struct Classes {
  StringList names;
  Graph parents;   // From each class to its parents.
  Graph of_items;  // From each item to its classes.
};

// The input tables, checked and numbered: all that the stages see. Each rank has its
// share of the links, and all of the rest.
struct Dataset {
  ByKind<Entities> entities;

  // Among users, and among items. No self-loops; if `undirected`, each link is there both ways.
  ByKind<std::optional<DividedGraph>> links;
  ByKind<bool> undirected;

  // From users to the items that they like. With no table of interests, by how many tags the user
  // gave the item, and what live changes have made of that.
  std::optional<Graph> interests;
  Reactions reactions;
  Interactions interactions;
  PastChanges past;

  bool derives_interests = false;
  // The graph of items comes from the interests unless the files had links among items. Live
  // changes may add a few such links, which are kept, and do not replace it.
  bool derives_item_graph = false;

  std::vector<Tagging> taggings;  // Sorted, and distinct.
  Classes classes;
  GivenVectors item_vectors;
};

// From each of `users` to the items that they have tagged, by the number of tags.
inline Graph InterestsByTaggings(uint32_t users, std::span<const Tagging> taggings) {
  std::vector<Edge> edges;
  edges.reserve(taggings.size());
  for (const Tagging& tagging : taggings)
    edges.push_back({Number(tagging.user), Number(tagging.item)});
  return MakeGraph(users, edges);
}

}  // namespace coterie
