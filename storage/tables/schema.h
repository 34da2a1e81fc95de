#pragma once

#include <string>
#include <type_traits>

#include "common/index/attributes.h"
#include "common/index/coi.h"
#include "common/index/community_set.h"
#include "common/index/inputs.h"
#include "common/index/item_content.h"
#include "common/index/item_users.h"
#include "common/index/past_changes.h"
#include "common/index/reactions.h"
#include "common/index/related_items.h"
#include "common/index/tag_lists.h"
#include "common/index/text_index.h"
#include "common/index/tree_index.h"

// The name under which each field of each view is stored. One list serves the writer and
// the reader. See docs/internals/index-format.md.

namespace coterie {

// Calls `visit(path, field)` for each array and number of a view, however deeply it is nested.
template <typename Visit>
struct FieldWalker {
  Visit& visit;
  std::string prefix;

  template <typename T>
  void operator()(std::string_view name, Array<T>& array) const {
    visit(prefix + std::string(name), array);
  }

  template <typename Field>
  void operator()(std::string_view name, Field& field) const {
    if constexpr (std::is_arithmetic_v<Field>) {
      visit(prefix + std::string(name), field);
    } else {
      Fields(field, FieldWalker{visit, prefix + std::string(name) + "."});
    }
  }
};

template <typename Entry>
void Fields(Rows<Entry>& rows, const auto& field) {
  field("offsets", rows.offsets);
  field("entries", rows.entries);
}

template <typename T>
void Fields(ByInterest<T>& both, const auto& field) {
  field("items", both.items);
  field("classes", both.classes);
}

void Fields(StringTable& table, const auto& field) {
  field("strings", table.strings);
  field("slots", table.slots);
}

void Fields(SortedNames& names, const auto& field) {
  field("texts", names.texts);
  field("numbers", names.numbers);
}

void Fields(Catalog& catalog, const auto& field) {
  field("ids", catalog.ids);
  field("names", catalog.names);
  field("folded", catalog.folded);
  field("word_keys", catalog.word_keys);
}

void Fields(NameFinder& finder, const auto& field) {
  field("folded", finder.folded);
  field("ranks", finder.ranks);
}

void Fields(CommunityNames& names, const auto& field) {
  field("serials", names.serials);
  field("by_serial", names.by_serial);
}

void Fields(GivenLinks& links, const auto& field) {
  field("arcs", links.arcs);
  field("is_undirected", links.is_undirected);
}

void Fields(Descriptions& descriptions, const auto& field) {
  for (const Kind kind : kAllKinds) field(KindName(kind), descriptions.texts[kind]);
  field("taggings", descriptions.taggings);
  field("class_names", descriptions.class_names);
  field("class_parents", descriptions.class_parents);
  field("item_classes", descriptions.item_classes);
}

void Fields(Attributes& attributes, const auto& field) {
  field("names", attributes.names);
  field("places", attributes.places);
  field("numbers", attributes.numbers);
  field("texts", attributes.texts);
  field("packed", attributes.packed);
  field("class_names", attributes.class_names);
  field("class_parents", attributes.class_parents);
}

void Fields(RelatedItems& related, const auto& field) {
  field("neighbors", related.neighbors);
  field("audiences", related.audiences);
  field("replaces_links", related.replaces_links);
}

void Fields(Trend& trend, const auto& field) {
  field("likes", trend.likes);
  field("bestsellers", trend.bestsellers);
  field("now", trend.now);
}

void Fields(ItemUsers& table, const auto& field) {
  field("users", table.users);
  field("recent", table.recent);
  field("live_likes", table.live_likes);
}

void Fields(Reactions& reactions, const auto& field) {
  field("rows", static_cast<Rows<Reaction>&>(reactions));
  field("has_times", reactions.has_times);
}

// As format 3 has it.
void Fields(ChangeHashes& past, const auto& field) {
  field("event_ids", past.event_ids);
  field("event_ranks", past.event_ranks);
  field("key", past.key);
  field("removals", past.removals);
}

void Fields(PastChanges& past, const auto& field) {
  Fields(static_cast<ChangeHashes&>(past), field);
  field("bare_event_ids", past.bare_event_ids);
  field("standing", past.standing);
  field("standing_times", past.standing_times);
  field("exported_at", past.exported_at);
}

void Fields(GivenVectors& vectors, const auto& field) {
  field("dimensions", vectors.dimensions);
  field("by_item", vectors.by_item);
}

// The given vectors are a table of their own.
void Fields(ItemContent& content, const auto& field) {
  field("features", content.features);
  field("rarity", content.rarity);
  field("by_item", content.by_item);
  field("established", content.established);
  field("fresh", content.fresh);
  field("mean_vector", content.mean_vector);
  field("region_bits", content.region_bits);
}

void Fields(Popularity& popularity, const auto& field) {
  field("ranks", popularity.ranks);
  field("by_rank", popularity.by_rank);
}

void Fields(OrderedGraph& graph, const auto& field) {
  field("vertices", graph.order.vertices);
  field("positions", graph.order.positions);
  field("links", graph.links);
  field("degrees", graph.degrees);
  field("popularity_ranks", graph.popularity_ranks);
  field("by_popularity", graph.by_popularity);
}

// The graph and its order are a table of their own.
void Fields(LinkedTree& linked, const auto& field) {
  field("ranges", linked.tree.ranges);
  field("parents", linked.tree.parents);
  field("leaf_nodes", linked.tree.leaf_nodes);

  field("is_fragments", linked.is_fragments);
}

void Fields(QuantizedVectors& vectors, const auto& field) {
  field("dimensions", vectors.dimensions);
  field("codes", vectors.codes);
  field("scales", vectors.scales);
}

void Fields(NodeSummaries& summaries, const auto& field) {
  field("rows", summaries.rows);
  field("sums", summaries.sums);
  field("popular", summaries.popular);
}

void Fields(LabelCarriers& carriers, const auto& field) {
  field("by_label", carriers.by_label);
  field("before_entry", carriers.before_entry);
  field("before_position", carriers.before_position);
}

// The carriers are a table of their own.
void Fields(TreeLabels& labels, const auto& field) {
  field("names", labels.names);
  field("by_vertex", labels.by_vertex);
  field("shares", labels.shares);
}

void Fields(TextIndex& text, const auto& field) {
  field("terms", text.terms);
  field("postings", text.postings);
  field("champions", text.champions);
  field("frequencies", text.frequencies);
  field("lengths", text.lengths);
  field("typical_length", text.typical_length);
}

void Fields(TagDirectory& directory, const auto& field) {
  field("max_hops", directory.max_hops);
  field("max_frequency", directory.max_frequency);
  field("sizes", directory.sizes);
}

// The follows are the table of the users' links.
void Fields(TagNetwork& network, const auto& field) {
  field("names", network.names);
  field("undirected", network.undirected);
  field("uses", network.uses);
}

// Each level is a table of its own.
void Fields(CoiIndex& index, const auto& field) {
  field("class_names", index.model.class_names);
  field("ancestors", index.model.ancestors);
  field("item_classes", index.model.item_classes);
  field("rarity", index.model.rarity);
  field("class_finder", index.class_names);
  field("profiles", index.profiles);
  field("similarity", index.similarity);
  field("lengths", index.lengths);
  field("holders", index.holders);
}

void Fields(CoiLevel& level, const auto& field) {
  field("coi_of", level.coi_of);
  field("names", level.names);
  field("members", level.members);
  field("neighbors", level.neighbors);
  field("profiles", level.profiles);
  field("highlights", level.highlights);
}

void Fields(CoCitedRanking& ranking, const auto& field) {
  field("lift", ranking.lift);
  field("places", ranking.places);
  field("order", ranking.order);
}

void Fields(CommunityHistory& history, const auto& field) {
  field("origin", history.origin);
  field("events", history.events);
  field("sizes", history.sizes);
  field("redirects", history.redirects);
  field("days", history.days);
  field("growth", history.growth);
}

void Fields(CommunityPages& pages, const auto& field) {
  field("parents", pages.parents);
  field("by_parent", pages.by_parent);
  field("catch_all", pages.catch_all);
  field("label_names", pages.label_names);
  field("labels", pages.labels);
  field("titles", pages.titles);
  field("search_texts", pages.search_texts);
  for (const Kind kind : kGraphKinds) field(KindName(kind), pages.exemplars[kind]);
  field("shares", pages.shares);
  field("affiliates", pages.affiliates);
  field("history", pages.history);
}

// The pages are a table of their own.
void Fields(CommunityTables& tables, const auto& field) {
  field("names", tables.names);
  field("support", tables.support);
  field("density", tables.density);
  field("tags", tables.tags);
  for (size_t part = 0; part < tables.parts.size(); ++part) {
    const std::string name(tables.family.parts[part].name);
    field(name + ".members", tables.parts[part].members);
    field(name + ".memberships", tables.parts[part].memberships);
  }
}

}  // namespace coterie
