// Format 1's tables of entities and of each graph.

#include "common/layout/names.h"
#include "common/layout/text_layout.h"
#include "common/layout/tree_layout.h"
#include "storage/database/encoding.h"
#include "storage/format1/arc_list.h"
#include "storage/format1/arrays.h"
#include "storage/format1/readers.h"
#include "storage/tables/soundness.h"

namespace coterie::format1 {
namespace {

absl::StatusOr<CommunityTree> ReadTree(const IndexVersion& version, Kind kind) {
  if (!version.database->Has(TableName(kind, "tree")))
    return MissingStage(version.manifest, "tree", kind);
  ASSIGN_OR_RETURN(const Table table, version.database->table(TableName(kind, "tree")));
  ASSIGN_OR_RETURN(std::vector<Vertex> leaves,
                   ReadSized<Vertex>(table, "leaves", version.count(kind)));
  ASSIGN_OR_RETURN(const std::vector<uint32_t> sizes, ReadArray<uint32_t>(table, "sizes"));
  absl::StatusOr<CommunityTree> tree = CommunityTree::Create(sizes, std::move(leaves));
  if (!tree.ok()) return table.Damaged(Message(tree.status()));
  return tree;
}

absl::StatusOr<GraphLayout> ReadOrderedGraph(const IndexVersion& version, Kind kind,
                                             VertexOrder order) {
  ASSIGN_OR_RETURN(const Table table, version.database->table(TableName(kind, "graph")));
  ASSIGN_OR_RETURN(const Graph links, ReadGraph(table, "links", order.size(), order.size()));
  ASSIGN_OR_RETURN(const std::vector<float> popularity,
                   ReadSized<float>(table, "popularity", order.size()));
  return LayOutGraph(links, std::vector<double>(popularity.begin(), popularity.end()),
                     std::move(order));
}

absl::StatusOr<TreeLabels> ReadLabels(const IndexVersion& version, Kind kind,
                                      const CommunityTree& tree) {
  ASSIGN_OR_RETURN(const Table table, version.database->table(TableName(kind, "labels")));
  TreeLabels labels;
  ASSIGN_OR_RETURN(labels.names, ReadStrings(table, "names"));
  ASSIGN_OR_RETURN(const Graph by_node,
                   ReadGraph(table, "labels", tree.node_count(), labels.names.size()));
  Graph by_vertex;
  for (Position position = 0; position < tree.leaf_count(); ++position)
    by_vertex.AddVertex(by_node[tree.leaf(position)]);
  labels.by_vertex = std::move(by_vertex);
  labels.carriers = LayOutCarriers(labels);
  return labels;
}

// Appends the arc list `value` to `graph` as a row.
absl::Status AddArcList(const Table& table, std::string_view value, uint32_t columns,
                        Graph& graph) {
  const absl::StatusOr<std::vector<Arc>> arcs = DecodeArcs(value, columns);
  if (!arcs.ok()) return table.Damaged(Message(arcs.status()));
  graph.AddVertex(*arcs);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Graph> ReadArcLists(const IndexVersion& version, const std::string& name,
                                   uint32_t rows, uint32_t columns) {
  ASSIGN_OR_RETURN(const Table table, version.database->table(name));
  Graph graph;
  RETURN_IF_ERROR(table.Scan([&](std::string_view key, std::string_view value) {
    // An empty list has no key.
    while (graph.size() < rows && NumberKey(graph.size()) != key) graph.EndVertex();
    if (graph.size() == rows) return table.Damaged("a key is out of range");
    return AddArcList(table, value, columns, graph);
  }));
  while (graph.size() < rows) graph.EndVertex();
  return graph;
}

absl::StatusOr<Catalog> ReadCatalog(const IndexVersion& version, Kind kind) {
  ASSIGN_OR_RETURN(const Table table, version.database->table(TableName(kind, "catalog")));
  ASSIGN_OR_RETURN(StringArray ids, ReadStrings(table, "ids"));
  ASSIGN_OR_RETURN(StringArray names, ReadStrings(table, "names"));
  if (ids.size() != version.count(kind) || names.size() != ids.size())
    return table.Damaged("it does not fit the manifest's count");
  return LayOutCatalog(std::move(ids), std::move(names));
}

absl::StatusOr<GivenLinks> ReadLinks(const IndexVersion& version, Kind kind) {
  const uint32_t count = version.count(kind);
  GivenLinks links;
  if (const auto follows = version.database->table(TableName(kind, "follows")); follows.ok()) {
    ASSIGN_OR_RETURN(links.arcs, ReadGraph(*follows, "links", count, count));
  } else if (version.database->Has(TableName(kind, "known_users"))) {
    ASSIGN_OR_RETURN(links.arcs,
                     ReadArcLists(version, TableName(kind, "known_users"), count, count));
  } else {
    return NeedsNewerFormat("the links with their direction");
  }
  return links;
}

absl::StatusOr<GraphAndTree> ReadGraphTables(const IndexVersion& version, Kind kind) {
  const absl::StatusOr<CommunityTree> tree = ReadTree(version, kind);
  RETURN_IF_ERROR(UnlessAbsent(tree));
  GraphAndTree tables{{.vectors = MissingStage(version.manifest, "embedding", kind),
                       .can_suggest = NeedsNewerFormat("what facets and walks need")}};
  ASSIGN_OR_RETURN(
      const GraphLayout layout,
      ReadOrderedGraph(version, kind, tree.ok() ? tree->order : NaturalOrder(version.count(kind))));
  if (version.database->Has(TableName(kind, "embedding"))) {
    ASSIGN_OR_RETURN(const Matrix vectors, ReadEmbedding(version, kind));
    tables.vectors = Quantize(vectors, layout.order);
  }
  if (tree.ok() && version.database->Has(TableName(kind, "labels"))) {
    ASSIGN_OR_RETURN(tables.labels, ReadLabels(version, kind, *tree));
  }
  if (!tree.ok() || !tables.vectors.ok()) {
    tables.graph = layout.Whole();
    tables.tree_index = tree.ok() ? tables.vectors.status() : tree.status();
    return tables;
  }
  tables.tree_index = SummarizeTree(LinkTree(*tree, layout), *tables.vectors);
  tables.graph = tables.tree_index->graph;
  tables.tree_index->labels = tables.labels;
  return tables;
}

absl::StatusOr<Matrix> ReadEmbedding(const IndexVersion& version, Kind kind) {
  ASSIGN_OR_RETURN(const Table table, version.database->table(TableName(kind, "embedding")));
  ASSIGN_OR_RETURN(const std::vector<uint32_t> dimensions,
                   ReadSized<uint32_t>(table, "dimensions", 1));
  if (dimensions[0] == 0 || dimensions[0] % Matrix::kColumnMultiple != 0)
    return table.Damaged("its number of dimensions is out of range");
  Matrix vectors(version.count(kind), dimensions[0]);
  RETURN_IF_ERROR(ReadExactly(table, "vectors", std::as_writable_bytes(vectors.values())));
  return vectors;
}

absl::StatusOr<ModuleTree> ReadModules(const IndexVersion& version, Kind kind) {
  ASSIGN_OR_RETURN(const Table table, version.database->table(TableName(kind, "modules")));
  ModuleTree modules;
  ASSIGN_OR_RETURN(modules.module_of, ReadArray<Module>(table, "module_of"));
  ASSIGN_OR_RETURN(modules.parents, ReadArray<Module>(table, "parents"));
  if (!IsSound(modules, version.count(kind))) return table.Damaged("its modules do not nest");
  return modules;
}

absl::StatusOr<TextIndex> ReadText(const IndexVersion& version, Kind kind) {
  ASSIGN_OR_RETURN(const Table text, version.database->table(TableName(kind, "text")));
  ASSIGN_OR_RETURN(const Table table, version.database->table(TableName(kind, "postings")));
  const uint32_t vertices = version.count(kind);
  ASSIGN_OR_RETURN(std::vector<float> lengths, ReadSized<float>(text, "lengths", vertices));
  StringList terms;
  Graph postings;
  RETURN_IF_ERROR(table.Scan([&](std::string_view term, std::string_view value) {
    terms.Add(term);
    return AddArcList(table, value, vertices, postings);
  }));
  return LayOutText(Freeze(std::move(terms)), std::move(postings), std::move(lengths));
}

}  // namespace coterie::format1
