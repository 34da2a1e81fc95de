#include "storage/tables.h"

#include <algorithm>
#include <utility>

#include "common/base/sequences.h"
#include "storage/arc_list.h"
#include "storage/encoding.h"
#include "storage/table_parts.h"

namespace coterie {
namespace {

struct PostingsTable {
  static constexpr std::string_view kName = "postings";
};

}  // namespace

uint32_t EntityCount(const v1::Manifest& manifest, Kind kind) {
  if (kind == Kind::kItems) return manifest.items();
  return kind == Kind::kUsers ? manifest.users() : manifest.tags();
}

Kind DefaultGraph(const IndexVersion& version) {
  const bool only_users =
      Has<GraphTable>(version, Kind::kUsers) && !Has<GraphTable>(version, Kind::kItems);
  return only_users ? Kind::kUsers : Kind::kItems;
}

absl::Status CatalogTable::Write(DatabaseWriter& database, Kind kind, const Catalog& catalog) {
  return database.WriteTable(TableName<CatalogTable>(kind), [&](TableWriter& table) {
    PutStrings(table, "ids", catalog.ids.strings());
    table.PutArray("name_keys", catalog.name_keys);
    PutStrings(table, "names", catalog.names);
    table.PutArray("word_keys", catalog.word_keys);
  });
}

absl::StatusOr<Catalog> CatalogTable::Read(const IndexVersion& version, Kind kind) {
  ASSIGN_OR_RETURN(const Table table, OpenTable<CatalogTable>(version, kind));
  ASSIGN_OR_RETURN(StringList ids, ReadStrings(table, "ids"));
  Catalog catalog{.ids = Dictionary(std::move(ids))};
  ASSIGN_OR_RETURN(catalog.names, ReadStrings(table, "names"));
  RETURN_IF_ERROR(table.ReadArray("name_keys", catalog.name_keys));
  RETURN_IF_ERROR(table.ReadArray("word_keys", catalog.word_keys));
  const uint32_t count = EntityCount(version.manifest, kind);
  const auto exists = [&](NameKey key) { return key.entity < count; };
  if (catalog.size() != count || catalog.names.size() != count ||
      !std::ranges::all_of(catalog.name_keys, exists) ||
      !std::ranges::all_of(catalog.word_keys, exists)) {
    return table.Damaged("it does not fit the manifest's count");
  }
  return catalog;
}

absl::Status GraphTable::Write(DatabaseWriter& database, Kind kind, const Graph& undirected,
                               const std::vector<float>& popularity) {
  return database.WriteTable(TableName<GraphTable>(kind), [&](TableWriter& table) {
    PutGraph(table, "links", undirected);
    table.PutArray("popularity", popularity);
  });
}

absl::StatusOr<GraphTable> GraphTable::Read(const IndexVersion& version, Kind kind) {
  ASSIGN_OR_RETURN(const Table table, OpenTable<GraphTable>(version, kind));
  const uint32_t vertices = EntityCount(version.manifest, kind);
  GraphTable graph;
  ASSIGN_OR_RETURN(graph.undirected, ReadGraph(table, "links", vertices, vertices));
  ASSIGN_OR_RETURN(graph.popularity, ReadSized<float>(table, "popularity", vertices));
  return graph;
}

absl::Status ModulesTable::Write(DatabaseWriter& database, Kind kind, const ModuleTree& modules) {
  return database.WriteTable(TableName<ModulesTable>(kind), [&](TableWriter& table) {
    table.PutArray("module_of", modules.module_of);
    table.PutArray("parents", modules.parents);
  });
}

absl::StatusOr<ModuleTree> ModulesTable::Read(const IndexVersion& version, Kind kind) {
  ASSIGN_OR_RETURN(const Table table, OpenTable<ModulesTable>(version, kind));
  ModuleTree modules;
  ASSIGN_OR_RETURN(modules.module_of,
                   ReadSized<Module>(table, "module_of", EntityCount(version.manifest, kind)));
  RETURN_IF_ERROR(table.ReadArray("parents", modules.parents));
  for (Module module = 1; module < modules.size(); ++module) {
    if (modules.parents[module] >= module) return table.Damaged("its modules do not nest");
  }
  for (const Module module : modules.module_of) {
    if (module >= modules.size()) return table.Damaged("a vertex is in no module");
  }
  return modules;
}

absl::Status TreeTable::Write(DatabaseWriter& database, Kind kind, const CommunityTree& tree) {
  std::vector<uint32_t> sizes(tree.node_count());
  for (Node node = 0; node < tree.node_count(); ++node) sizes[node] = tree.size(node);
  return database.WriteTable(TableName<TreeTable>(kind), [&](TableWriter& table) {
    table.PutArray("leaves", tree.leaves());
    table.PutArray("sizes", sizes);
  });
}

absl::StatusOr<CommunityTree> TreeTable::Read(const IndexVersion& version, Kind kind) {
  ASSIGN_OR_RETURN(const Table table, OpenTable<TreeTable>(version, kind));
  ASSIGN_OR_RETURN(std::vector<Vertex> leaves,
                   ReadSized<Vertex>(table, "leaves", EntityCount(version.manifest, kind)));
  std::vector<uint32_t> sizes;
  RETURN_IF_ERROR(table.ReadArray("sizes", sizes));
  absl::StatusOr<CommunityTree> tree = CommunityTree::Create(sizes, std::move(leaves));
  if (!tree.ok()) return table.Damaged(Message(tree.status()));
  return tree;
}

absl::Status LabelsTable::Write(DatabaseWriter& database, Kind kind, const TreeLabels& labels) {
  return database.WriteTable(TableName<LabelsTable>(kind), [&](TableWriter& table) {
    PutGraph(table, "labels", labels.by_node);
    PutStrings(table, "names", labels.names);
  });
}

absl::StatusOr<TreeLabels> LabelsTable::Read(const IndexVersion& version, Kind kind) {
  ASSIGN_OR_RETURN(const Table table, OpenTable<LabelsTable>(version, kind));
  const size_t nodes = (size_t{2} * EntityCount(version.manifest, kind)) - 1;
  TreeLabels labels;
  ASSIGN_OR_RETURN(labels.names, ReadStrings(table, "names"));
  ASSIGN_OR_RETURN(labels.by_node, ReadGraph(table, "labels", nodes, labels.names.size()));
  return labels;
}

absl::Status EmbeddingTable::Write(DatabaseWriter& database, Kind kind, const Matrix& vectors) {
  return database.WriteTable(TableName<EmbeddingTable>(kind), [&](TableWriter& table) {
    table.PutArray("dimensions", std::array{vectors.columns()});
    table.PutArray("vectors", vectors.values());
  });
}

absl::StatusOr<Matrix> EmbeddingTable::Read(const IndexVersion& version, Kind kind) {
  ASSIGN_OR_RETURN(const Table table, OpenTable<EmbeddingTable>(version, kind));
  ASSIGN_OR_RETURN(const std::vector<uint32_t> dimensions,
                   ReadSized<uint32_t>(table, "dimensions", 1));
  if (dimensions[0] == 0 || dimensions[0] % Matrix::kColumnMultiple != 0) {
    return table.Damaged("its number of dimensions is out of range");
  }
  Matrix vectors(EntityCount(version.manifest, kind), dimensions[0]);
  RETURN_IF_ERROR(table.ReadExactly("vectors", std::as_writable_bytes(vectors.values())));
  return vectors;
}

absl::StatusOr<std::vector<Arc>> ArcLists::Get(std::string_view key) const {
  ASSIGN_OR_RETURN(const std::optional<std::string> value, table_.Get(key));
  if (!value) return std::vector<Arc>();
  absl::StatusOr<std::vector<Arc>> arcs = DecodeArcs(*value, targets_);
  if (!arcs.ok()) return table_.Damaged(Message(arcs.status()));
  return arcs;
}

absl::StatusOr<std::vector<Arc>> ArcLists::Get(uint32_t number) const {
  return Get(NumberKey(number));
}

absl::StatusOr<Graph> ArcLists::ReadAll(uint32_t count) const {
  Graph graph;
  while (graph.size() < count) {
    ASSIGN_OR_RETURN(const std::vector<Arc> arcs, Get(graph.size()));
    graph.AddVertex(arcs);
  }
  return graph;
}

absl::Status ArcLists::Write(DatabaseWriter& database, const std::string& name,
                             const Graph& graph) {
  return database.WriteTable(name, [&](TableWriter& table) {
    for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
      if (!graph[vertex].empty()) table.Put(NumberKey(vertex), EncodeArcs(graph[vertex]));
    }
  });
}

absl::Status ArcLists::Verify() const {
  return table_.Scan([&](std::string_view, std::string_view value) {
    const absl::Status status = DecodeArcs(value, targets_).status();
    return status.ok() ? status : table_.Damaged(Message(status));
  });
}

absl::Status TextIndexTable::Write(DatabaseWriter& database, Kind kind, const TextIndex& text) {
  RETURN_IF_ERROR(database.WriteTable(TableName<PostingsTable>(kind), [&](TableWriter& table) {
    for (uint32_t term = 0; term < text.terms.size(); ++term) {
      table.Put(text.terms[term], EncodeArcs(text.postings[term]));
    }
  }));
  return database.WriteTable(TableName<TextIndexTable>(kind),
                             [&](TableWriter& table) { table.PutArray("lengths", text.lengths); });
}

absl::StatusOr<TextIndexTable> TextIndexTable::Read(const IndexVersion& version, Kind kind) {
  ASSIGN_OR_RETURN(const Table table, OpenTable<TextIndexTable>(version, kind));
  ASSIGN_OR_RETURN(const Table postings, OpenTable<PostingsTable>(version, kind));
  const uint32_t vertices = EntityCount(version.manifest, kind);
  ASSIGN_OR_RETURN(std::vector<float> lengths, ReadSized<float>(table, "lengths", vertices));
  return TextIndexTable{.postings = ArcLists(postings, vertices),
                        .lengths = TextLengths(std::move(lengths))};
}

absl::Status InterestsTable::Write(DatabaseWriter& database, const Graph& interests) {
  return ArcLists::Write(database, TableName<InterestsTable>(Kind::kUsers), interests);
}

absl::StatusOr<InterestsTable> InterestsTable::Read(const IndexVersion& version) {
  ASSIGN_OR_RETURN(const Table table, OpenTable<InterestsTable>(version, Kind::kUsers));
  return InterestsTable{.lists = ArcLists(table, version.manifest.items())};
}

absl::StatusOr<std::vector<Arc>> InterestsTable::Get(UserId user) const {
  return lists.Get(Number(user));
}

}  // namespace coterie
