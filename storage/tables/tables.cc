#include "storage/tables/tables.h"

#include <algorithm>

#include "common/vectors/matrix.h"
#include "storage/format1/readers.h"
#include "storage/tables/soundness.h"
#include "storage/tables/view_io.h"

namespace coterie {
namespace {

constexpr const char* kDescriptionsTable = "descriptions";
constexpr const char* kRelatedTable = "items.related";
constexpr const char* kUserCountsTable = "items.user_counts";
constexpr const char* kItemUsersTable = "items.users";
constexpr const char* kFactorsTable = "items.factors";
constexpr const char* kTrendTable = "items.trend";

absl::Status RequireStage(const IndexVersion& version, Kind kind, std::string_view table,
                          std::string_view stage) {
  return version.database->Has(TableName(kind, table))
             ? absl::OkStatus()
             : MissingStage(version.manifest, stage, kind);
}

absl::StatusOr<Interests> ReadItemsOfUsers(const IndexVersion& version, std::string_view table) {
  const std::string name = TableName(Kind::kUsers, table);
  if (!version.database->Has(name))
    return FailedPrecondition(
        "the index has no interests of users; rebuild it with --interests or --taggings");
  const uint32_t users = version.count(Kind::kUsers);
  const uint32_t items = version.count(Kind::kItems);
  if (version.is_format_1()) return format1::ReadArcLists(version, name, users, items);
  return MapView(version, name, Interests(),
                 [&](const Interests& read) { return IsSound(read, users, items); });
}

struct UserCounts {
  Array<uint32_t> counts;
};

void Fields(UserCounts& table, const auto& field) { field("counts", table.counts); }

absl::StatusOr<Array<uint32_t>> ReadUserCounts(const IndexVersion& version) {
  if (version.database->Has(kUserCountsTable)) {
    ASSIGN_OR_RETURN(const UserCounts stored,
                     MapView(version, kUserCountsTable, UserCounts(),
                             [](const UserCounts& /*any*/) { return true; }));
    return stored.counts;
  }
  ASSIGN_OR_RETURN(const Interests known, ReadKnownItems(version));
  std::vector<uint32_t> counts(version.count(Kind::kItems));
  for (const Arc& item : known.entries) ++counts[item.target];
  return Array<uint32_t>(std::move(counts));
}

absl::StatusOr<OrderedGraph> MapGraph(const IndexVersion& version, Kind kind) {
  return MapView(version, TableName(kind, "graph"), OrderedGraph(),
                 [&](const OrderedGraph& read) { return IsSound(read, version.count(kind)); });
}

absl::StatusOr<QuantizedVectors> MapVectors(const IndexVersion& version, Kind kind) {
  RETURN_IF_ERROR(RequireStage(version, kind, "embedding", "embedding"));
  return MapView(version, TableName(kind, "embedding"), QuantizedVectors(),
                 [&](const QuantizedVectors& read) { return IsSound(read, version.count(kind)); });
}

absl::StatusOr<TreeLabels> MapLabels(const IndexVersion& version, Kind kind,
                                     const CommunityTree& tree) {
  ASSIGN_OR_RETURN(TreeLabels labels,
                   MapView(version, TableName(kind, "labels"), TreeLabels(),
                           [&](const TreeLabels& read) { return IsSound(read, tree); }));
  if (version.database->Has(TableName(kind, "carriers"))) {
    ASSIGN_OR_RETURN(labels.carriers,
                     MapView(version, TableName(kind, "carriers"), LabelCarriers(),
                             [&](const LabelCarriers& read) { return IsSound(read, labels); }));
  } else {
    labels.carriers = LayOutCarriers(labels);  // Formats 2 and 3 have none.
  }
  return labels;
}

// Fills in the labels and the tree index.
absl::Status MapTree(const IndexVersion& version, Kind kind, GraphAndTree& tables) {
  RETURN_IF_ERROR(RequireStage(version, kind, "tree", "tree"));
  ASSIGN_OR_RETURN(const LinkedTree linked,
                   MapView(version, TableName(kind, "tree"),
                           LinkedTree{.tree = {.order = tables.graph.order}, .graph = tables.graph},
                           [](const LinkedTree& read) { return IsSound(read); }));
  if (version.database->Has(TableName(kind, "labels"))) {
    ASSIGN_OR_RETURN(tables.labels, MapLabels(version, kind, linked.tree));
  }
  RETURN_IF_ERROR(tables.vectors.status());
  ASSIGN_OR_RETURN(const NodeSummaries summaries,
                   MapView(version, TableName(kind, "tree.embedding"), NodeSummaries(),
                           [&](const NodeSummaries& read) {
                             return IsSound(read, linked.tree, tables.vectors->dimensions);
                           }));
  tables.tree_index = TreeIndex{linked, *tables.vectors, summaries, tables.labels};
  return absl::OkStatus();
}

struct StoredModules {
  Array<Module> parents;
  Array<Module> module_of;
};

void Fields(StoredModules& modules, const auto& field) {
  field("parents", modules.parents);
  field("module_of", modules.module_of);
}

}  // namespace

Kind DefaultGraph(const IndexVersion& version) {
  const auto has = [&](Kind kind) { return version.database->Has(TableName(kind, "graph")); };
  return has(Kind::kUsers) && !has(Kind::kItems) ? Kind::kUsers : Kind::kItems;
}

absl::Status NeedsNewerFormat(std::string_view what) {
  return FailedPrecondition(
      "the index is in format 1, which lacks {}; rebuild it with `coterie-index build`", what);
}

absl::Status TooOldFor(std::string_view what) {
  return FailedPrecondition(
      "the index is too old to have {}; run `coterie-index update --full`, or build it again",
      what);
}

absl::Status WriteCatalog(DatabaseWriter& database, Kind kind, const Catalog& catalog) {
  return WriteView(database, TableName(kind, "catalog"), catalog);
}

absl::StatusOr<Catalog> ReadCatalog(const IndexVersion& version, Kind kind) {
  if (version.is_format_1()) return format1::ReadCatalog(version, kind);
  return MapView(version, TableName(kind, "catalog"), Catalog(),
                 [&](const Catalog& read) { return IsSound(read, version.count(kind)); });
}

absl::StatusOr<ByKind<Catalog>> ReadCatalogs(const IndexVersion& version) {
  ByKind<Catalog> catalogs;
  for (const Kind kind : kAllKinds) {
    ASSIGN_OR_RETURN(catalogs[kind], ReadCatalog(version, kind));
  }
  return catalogs;
}

absl::Status RequireInputs(const IndexVersion& version) {
  return version.is_format_1() ? NeedsNewerFormat("the input tables") : absl::OkStatus();
}

absl::Status WriteLinks(DatabaseWriter& database, Kind kind, const DividedGraph& links,
                        bool is_undirected) {
  const ArcArrays arrays(links);
  return WriteView(database, TableName(kind, "links"), GivenLinks{.is_undirected = is_undirected},
                   {{"arcs.offsets", arrays.Offsets()}, {"arcs.entries", arrays.Arcs()}},
                   links.communicator());
}

absl::StatusOr<GivenLinks> ReadLinks(const IndexVersion& version, Kind kind) {
  if (version.is_format_1()) return format1::ReadLinks(version, kind);
  if (!version.database->Has(TableName(kind, "links")))
    return FailedPrecondition("the index has no links among {}; rebuild it with {}", KindName(kind),
                              kind == Kind::kItems ? "--item-links" : "--links");
  return MapView(version, TableName(kind, "links"), GivenLinks(), [&](const GivenLinks& read) {
    return IsSound(read.arcs, version.count(kind), version.count(kind));
  });
}

absl::Status WriteInterests(DatabaseWriter& database, const Interests& interests) {
  return WriteView(database, TableName(Kind::kUsers, "interests"), interests);
}

absl::StatusOr<Interests> ReadInterests(const IndexVersion& version) {
  return ReadItemsOfUsers(version, "interests");
}

absl::Status WriteKnownItems(DatabaseWriter& database, const Interests& known) {
  return WriteView(database, TableName(Kind::kUsers, "known_items"), known);
}

absl::StatusOr<Interests> ReadKnownItems(const IndexVersion& version) {
  // Without taggings, they are the interests.
  const bool is_stored = version.database->Has(TableName(Kind::kUsers, "known_items"));
  return ReadItemsOfUsers(version, is_stored ? "known_items" : "interests");
}

RankingSettings RankingSettingsOf(const v1::Manifest& manifest) {
  const v1::Manifest::Tuning& tuning = manifest.tuning();
  return {tuning.backwards(),  tuning.recency(), tuning.evenness(),   tuning.low_rank(),
          tuning.popularity(), tuning.trend(),   tuning.bestsellers()};
}

absl::Status WriteRelatedItems(DatabaseWriter& database, const RelatedItems& related) {
  RETURN_IF_ERROR(WriteView(database, kUserCountsTable, UserCounts{related.user_counts}));
  if (related.settings.low_rank > 0)
    RETURN_IF_ERROR(WriteView(database, kFactorsTable, related.factors));
  if (related.settings.bestsellers > 0)
    RETURN_IF_ERROR(WriteView(database, kTrendTable, related.trend));
  return WriteView(database, kRelatedTable, related);
}

absl::StatusOr<RelatedItems> ReadRelatedItems(const IndexVersion& version) {
  if (version.is_format_1()) return NeedsNewerFormat("related items");
  if (!version.database->Has(kRelatedTable)) return MissingStage(version.manifest, "related");
  const uint32_t items = version.count(Kind::kItems);
  ASSIGN_OR_RETURN(const Array<uint32_t> user_counts, ReadUserCounts(version));
  RelatedItems related{.user_counts = user_counts, .settings = RankingSettingsOf(version.manifest)};
  if (related.settings.low_rank > 0) {
    ASSIGN_OR_RETURN(related.factors,
                     MapView(version, kFactorsTable, QuantizedVectors(),
                             [&](const QuantizedVectors& read) { return IsSound(read, items); }));
  }
  if (related.settings.bestsellers > 0) {
    ASSIGN_OR_RETURN(related.trend, MapView(version, kTrendTable, Trend(), [&](const Trend& read) {
                       return IsSound(read, items);
                     }));
  }
  return MapView(version, kRelatedTable, related, [&](const RelatedItems& read) {
    return IsSound(read.neighbors, items, items) &&
           IsSound(read.audiences, items, version.count(Kind::kUsers)) &&
           user_counts.size() == items;
  });
}

absl::Status WriteItemUsers(DatabaseWriter& database, const ItemUsers& table) {
  return WriteView(database, kItemUsersTable, table);
}

absl::StatusOr<ItemUsers> ReadItemUsers(const IndexVersion& version) {
  if (!version.database->Has(kItemUsersTable)) {
    return ReadInterests(version).ok() ? TooOldFor("the users of each item")
                                       : MissingStage(version.manifest, "related");
  }
  return MapView(version, kItemUsersTable, ItemUsers(), [&](const ItemUsers& read) {
    return IsSound(read, EntityCounts(version.manifest));
  });
}

absl::Status WriteDescriptions(DatabaseWriter& database, const Descriptions& descriptions) {
  return WriteView(database, kDescriptionsTable, descriptions);
}

absl::StatusOr<Descriptions> ReadDescriptions(const IndexVersion& version) {
  RETURN_IF_ERROR(RequireInputs(version));
  return MapView(version, kDescriptionsTable, Descriptions(), [&](const Descriptions& read) {
    return IsSound(read, EntityCounts(version.manifest));
  });
}

absl::Status WriteGraph(DatabaseWriter& database, Kind kind, const GraphLayout& graph) {
  const ArcArrays arrays(graph.links);
  return WriteView(database, TableName(kind, "graph"), graph.WithoutLinks(),
                   {{"links.offsets", arrays.Offsets()}, {"links.entries", Transitions(arrays)}},
                   graph.links.communicator());
}

absl::Status WriteTree(DatabaseWriter& database, Kind kind, const CommunityTree& tree,
                       const GraphLayout& graph) {
  const LinkedTree linked{.tree = tree, .is_fragments = FindFragments(tree, graph.links)};
  return WriteView(database, TableName(kind, "tree"), linked, {}, graph.links.communicator());
}

absl::Status WriteLabels(DatabaseWriter& database, Kind kind, const TreeLabels& labels) {
  RETURN_IF_ERROR(WriteView(database, TableName(kind, "carriers"), labels.carriers));
  return WriteView(database, TableName(kind, "labels"), labels);
}

absl::Status WriteVectors(DatabaseWriter& database, Kind kind, const DividedVectors& vectors) {
  return WriteView(
      database, TableName(kind, "embedding"), vectors.own,
      {{"codes", PartOfArray(vectors.own.codes)}, {"scales", PartOfArray(vectors.own.scales)}},
      vectors.rows.communicator());
}

absl::Status WriteSummaries(DatabaseWriter& database, Kind kind, const CommunityTree& tree,
                            const Popularity& popularity, const DividedVectors& vectors) {
  Communicator& communicator = vectors.rows.communicator();
  const Array<float> sums = SumVectorsOfNodes(tree, vectors);
  return WriteView(database, TableName(kind, "tree.embedding"),
                   communicator.is_root() ? FindPopularOfNodes(tree, popularity) : NodeSummaries(),
                   {{"sums", PartOfArray(sums)}}, communicator);
}

absl::StatusOr<GraphAndTree> ReadGraphTables(const IndexVersion& version, Kind kind) {
  RETURN_IF_ERROR(RequireStage(version, kind, "graph", "graph"));
  if (version.is_format_1()) return format1::ReadGraphTables(version, kind);
  GraphAndTree tables{{.vectors = MapVectors(version, kind)}};
  RETURN_IF_ERROR(UnlessAbsent(tables.vectors));
  ASSIGN_OR_RETURN(tables.graph, MapGraph(version, kind));
  if (const absl::Status tree = MapTree(version, kind, tables); !tree.ok())
    tables.tree_index = tree;
  RETURN_IF_ERROR(UnlessAbsent(tables.tree_index));
  return tables;
}

absl::Status ForEachVector(const IndexVersion& version, Kind kind, const VectorVisitor& visit) {
  RETURN_IF_ERROR(RequireStage(version, kind, "embedding", "embedding"));
  if (version.is_format_1()) {
    ASSIGN_OR_RETURN(const Matrix vectors, format1::ReadEmbedding(version, kind));
    for (Vertex vertex = 0; vertex < vectors.rows(); ++vertex) visit(vertex, vectors[vertex]);
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(const OrderedGraph graph, MapGraph(version, kind));
  ASSIGN_OR_RETURN(const QuantizedVectors vectors, MapVectors(version, kind));
  Matrix vector(1, vectors.dimensions);
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    std::ranges::fill(vector[0], 0);
    vectors.Add(graph.order.positions[vertex], 1, vector[0]);
    visit(vertex, vector[0]);
  }
  return absl::OkStatus();
}

absl::Status WriteModules(DatabaseWriter& database, Kind kind, const ModuleTree& modules) {
  return WriteView(database, TableName(kind, "modules"),
                   StoredModules{Borrow(modules.parents), Borrow(modules.module_of)});
}

absl::StatusOr<ModuleTree> ReadModules(const IndexVersion& version, Kind kind) {
  RETURN_IF_ERROR(RequireStage(version, kind, "modules", "tree"));
  if (version.is_format_1()) return format1::ReadModules(version, kind);
  ModuleTree modules;
  const auto copy_and_check = [&](const StoredModules& read) {
    modules = {{read.parents.begin(), read.parents.end()},
               {read.module_of.begin(), read.module_of.end()}};
    return IsSound(modules, version.count(kind));
  };
  RETURN_IF_ERROR(
      MapView(version, TableName(kind, "modules"), StoredModules(), copy_and_check).status());
  return modules;
}

absl::Status WriteText(DatabaseWriter& database, Kind kind, const TextIndex& text) {
  return WriteView(database, TableName(kind, "text"), text);
}

absl::StatusOr<TextIndex> ReadText(const IndexVersion& version, Kind kind) {
  RETURN_IF_ERROR(RequireStage(version, kind, "text", "text"));
  if (version.is_format_1()) {
    ASSIGN_OR_RETURN(TextIndex text, format1::ReadText(version, kind));
    text.has_parts_of_words = false;
    return text;
  }
  return MapView(version, TableName(kind, "text"), TextIndex(),
                 [&](const TextIndex& read) { return IsSound(read, version.count(kind)); });
}

}  // namespace coterie
