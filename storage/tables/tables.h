#pragma once

#include <functional>
#include <optional>
#include <string_view>

#include "absl/status/statusor.h"

#include "common/graph/module_tree.h"
#include "common/index/catalog.h"
#include "common/index/inputs.h"
#include "common/index/item_users.h"
#include "common/index/related_items.h"
#include "common/index/text_index.h"
#include "common/index/tree_index.h"
#include "common/layout/tree_layout.h"
#include "storage/database/database_writer.h"
#include "storage/versions/index_version.h"

// The tables of entities, of the input and of each graph: each one's writer beside its reader.
// Every rank calls a writer of what is divided, and only the root rank the others.
//
// A reader returns the same view from every format: mapped in place from format 2, and derived in
// memory from format 1. It checks what it reads against the manifest's counts, so that callers can
// index without checks, and fails with DATA_LOSS otherwise. For a table that the build left out it
// fails with FAILED_PRECONDITION, and names the flag to build with. A view may outlive its version.

namespace coterie {

// The graph that is meant when none is named: the items' if there is one, and else the users'.
Kind DefaultGraph(const IndexVersion& version);

// The FAILED_PRECONDITION for something that format 1 does not hold.
absl::Status NeedsNewerFormat(std::string_view what);

// The same for something that came with format 4.
absl::Status TooOldFor(std::string_view what);

absl::Status WriteCatalog(DatabaseWriter& database, Kind kind, const Catalog& catalog);
absl::StatusOr<Catalog> ReadCatalog(const IndexVersion& version, Kind kind);
absl::StatusOr<ByKind<Catalog>> ReadCatalogs(const IndexVersion& version);

// Fails unless the version keeps all of its input, as format 2 does.
absl::Status RequireInputs(const IndexVersion& version);

// Format 1 has only the users' links, and only after the tags or overlap stage.
absl::Status WriteLinks(DatabaseWriter& database, Kind kind, const DividedGraph& links,
                        bool is_undirected);
absl::StatusOr<GivenLinks> ReadLinks(const IndexVersion& version, Kind kind);

using Interests = SparseMatrix<UserId, ItemId>;  // In ascending order.
absl::Status WriteInterests(DatabaseWriter& database, const Interests& interests);
absl::StatusOr<Interests> ReadInterests(const IndexVersion& version);

// The items that each user likes or has tagged.
absl::Status WriteKnownItems(DatabaseWriter& database, const Interests& known);
absl::StatusOr<Interests> ReadKnownItems(const IndexVersion& version);

RankingSettings RankingSettingsOf(const v1::Manifest& manifest);
absl::Status WriteRelatedItems(DatabaseWriter& database, const RelatedItems& related);
absl::StatusOr<RelatedItems> ReadRelatedItems(const IndexVersion& version);

absl::Status WriteItemUsers(DatabaseWriter& database, const ItemUsers& table);
absl::StatusOr<ItemUsers> ReadItemUsers(const IndexVersion& version);

absl::Status WriteDescriptions(DatabaseWriter& database, const Descriptions& descriptions);
absl::StatusOr<Descriptions> ReadDescriptions(const IndexVersion& version);

absl::Status WriteGraph(DatabaseWriter& database, Kind kind, const GraphLayout& graph);
absl::Status WriteTree(DatabaseWriter& database, Kind kind, const CommunityTree& tree,
                       const GraphLayout& graph);
absl::Status WriteLabels(DatabaseWriter& database, Kind kind, const TreeLabels& labels);
absl::Status WriteVectors(DatabaseWriter& database, Kind kind, const DividedVectors& vectors);
absl::Status WriteSummaries(DatabaseWriter& database, Kind kind, const CommunityTree& tree,
                            const Popularity& popularity, const DividedVectors& vectors);

// The tables above, as far as the build made them.
struct GraphTables {
  OrderedGraph graph;
  absl::StatusOr<QuantizedVectors> vectors = absl::UnknownError("");  // By position.
  std::optional<TreeLabels> labels;
  absl::Status can_suggest;  // Or why the version lacks what facets and walks need beside these.
};

// The tree index needs both the tree and the vectors. Its graph is the one that the tree was built
// from, to which live changes never apply.
struct GraphAndTree : GraphTables {
  absl::StatusOr<TreeIndex> tree_index = absl::UnknownError("");
};
absl::StatusOr<GraphAndTree> ReadGraphTables(const IndexVersion& version, Kind kind);

// Calls `visit(vertex, vector)` for each vertex in turn, with the precision that the version has.
using VectorVisitor = std::function<void(Vertex, std::span<const float>)>;
absl::Status ForEachVector(const IndexVersion& version, Kind kind, const VectorVisitor& visit);

absl::Status WriteModules(DatabaseWriter& database, Kind kind, const ModuleTree& modules);
absl::StatusOr<ModuleTree> ReadModules(const IndexVersion& version, Kind kind);

absl::Status WriteText(DatabaseWriter& database, Kind kind, const TextIndex& text);
absl::StatusOr<TextIndex> ReadText(const IndexVersion& version, Kind kind);

// OK if `table` was read, or is only absent.
template <typename View>
absl::Status UnlessAbsent(const absl::StatusOr<View>& table) {
  return absl::IsFailedPrecondition(table.status()) ? absl::OkStatus() : table.status();
}

}  // namespace coterie
