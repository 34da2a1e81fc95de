#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "common/base/ids.h"
#include "common/graph/graph.h"
#include "common/graph/module_tree.h"
#include "common/index/catalog.h"
#include "common/index/community_tree.h"
#include "common/index/labels.h"
#include "common/index/text_index.h"
#include "common/vectors/matrix.h"
#include "storage/database_writer.h"
#include "storage/index_version.h"
#include "storage/manifest.h"

// The typed tables: each one's writer beside its reader. A table belongs to one kind of entity, and
// is named like "items.tree". Readers check what they read against the manifest's counts, so that
// their callers can index without checks. See docs/index-format.md.
namespace coterie {

template <typename TypedTable>
std::string TableName(Kind kind) {
  return std::string(KindName(kind)).append(".").append(TypedTable::kName);
}

template <typename TypedTable>
bool Has(const IndexVersion& version, Kind kind) {
  return version.database->Has(TableName<TypedTable>(kind));
}

uint32_t EntityCount(const v1::Manifest& manifest, Kind kind);

struct CatalogTable {
  static constexpr std::string_view kName = "catalog";
  static absl::Status Write(DatabaseWriter& database, Kind kind, const Catalog& catalog);
  static absl::StatusOr<Catalog> Read(const IndexVersion& version, Kind kind);
};

struct GraphTable {
  static constexpr std::string_view kName = "graph";
  static absl::Status Write(DatabaseWriter& database, Kind kind, const Graph& undirected,
                            const std::vector<float>& popularity);
  static absl::StatusOr<GraphTable> Read(const IndexVersion& version, Kind kind);

  Graph undirected;
  std::vector<float> popularity;  // Of each vertex; only the order matters.
};

struct ModulesTable {
  static constexpr std::string_view kName = "modules";
  static absl::Status Write(DatabaseWriter& database, Kind kind, const ModuleTree& modules);
  static absl::StatusOr<ModuleTree> Read(const IndexVersion& version, Kind kind);
};

struct TreeTable {
  static constexpr std::string_view kName = "tree";
  static absl::Status Write(DatabaseWriter& database, Kind kind, const CommunityTree& tree);
  static absl::StatusOr<CommunityTree> Read(const IndexVersion& version, Kind kind);
};

struct LabelsTable {
  static constexpr std::string_view kName = "labels";
  static absl::Status Write(DatabaseWriter& database, Kind kind, const TreeLabels& labels);
  static absl::StatusOr<TreeLabels> Read(const IndexVersion& version, Kind kind);
};

struct EmbeddingTable {
  static constexpr std::string_view kName = "embedding";
  static absl::Status Write(DatabaseWriter& database, Kind kind, const Matrix& vectors);
  static absl::StatusOr<Matrix> Read(const IndexVersion& version, Kind kind);
};

// Lists of arcs by key, which stay on disk and are read through the block cache. Thread-safe, and
// valid while its IndexVersion is.
class ArcLists {
 public:
  ArcLists(Table table, uint32_t targets) : table_(table), targets_(targets) {}

  // Stores each vertex's arcs, which must be sorted, under its number.
  static absl::Status Write(DatabaseWriter& database, const std::string& name, const Graph& graph);

  // Empty if there is no such key.
  absl::StatusOr<std::vector<Arc>> Get(std::string_view key) const;
  absl::StatusOr<std::vector<Arc>> Get(uint32_t number) const;

  // The lists of the numbers below `count`.
  absl::StatusOr<Graph> ReadAll(uint32_t count) const;

  // Decodes every list.
  absl::Status Verify() const;

 private:
  Table table_;
  uint32_t targets_;
};

// Its postings are in a second table, "postings", by term.
struct TextIndexTable {
  static constexpr std::string_view kName = "text";
  static absl::Status Write(DatabaseWriter& database, Kind kind, const TextIndex& text);
  static absl::StatusOr<TextIndexTable> Read(const IndexVersion& version, Kind kind);

  ArcLists postings;
  TextLengths lengths;
};

// Each user's items.
struct InterestsTable {
  static constexpr std::string_view kName = "interests";
  static absl::Status Write(DatabaseWriter& database, const Graph& interests);
  static absl::StatusOr<InterestsTable> Read(const IndexVersion& version);

  absl::StatusOr<std::vector<Arc>> Get(UserId user) const;

  ArcLists lists;
};

// The graph that is meant when none is named: the items' if there is one, and else the users'.
Kind DefaultGraph(const IndexVersion& version);

// Fails with FAILED_PRECONDITION, naming the flag to build with, unless the index has the table
// that `stage` writes for the graph of `kind`.
template <typename TypedTable>
absl::Status Require(const IndexVersion& version, Kind kind, std::string_view stage) {
  return Has<TypedTable>(version, kind) ? absl::OkStatus()
                                        : MissingStage(version.manifest, stage, kind);
}

}  // namespace coterie
