#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "absl/status/status.h"

#include "common/base/ids.h"
#include "common/index/community_tree.h"
#include "common/layout/graph_layout.h"
#include "common/mpi/communicator.h"
#include "coterie/v1/manifest.pb.h"
#include "offline/communities/member_facts.h"
#include "offline/dataset.h"
#include "offline/graph/entity_graph.h"
#include "offline/pipeline/build_options.h"
#include "offline/pipeline/lineage.h"
#include "offline/progress_callback.h"
#include "storage/database/database_writer.h"

namespace coterie {

// What the stages of one build share.
struct BuildState {
  const BuildOptions& options;
  const Dataset& dataset;
  Communicator& communicator;
  DatabaseWriter* database = nullptr;
  v1::Manifest& manifest;
  Lineage lineage;
  MemberFacts members;
  // Whether to redo only what has changed. Every rank has the lineage then.
  bool is_incremental = false;

  // Results that later stages build on.
  Graph content_neighbors;  // As IndexedContent has them.
  // The interests, if there are any of those; see WithStandInUsers.
  std::optional<Graph> with_stand_ins;
  ByKind<EntityGraph> graphs;  // The layout stage frees them, unless node2vec is to run.
  // In an incremental update, if the published version has the graph. 1 for each vertex that
  // changed.
  ByKind<std::optional<Lineage::GraphThen>> earlier;
  ByKind<std::vector<uint8_t>> is_changed;
  ByKind<Directory> directories;
  ByKind<std::optional<CommunityTree>> trees;
  ByKind<GraphLayout> layouts;
  std::optional<QuantizedVectors> item_vectors;  // By item, if the graph stage has needed them.

  // What a derived graph of items comes from. The dataset must have interests.
  const Graph& interests_of_items() const {
    return with_stand_ins ? *with_stand_ins : dataset.interests.value();
  }  // NOLINT(bugprone-unchecked-optional-access)
};

// One run of a stage.
struct StageRun {
  Kind kind{};  // Its graph, if the stage runs for each graph.
  ProgressCallback progress;
  v1::Manifest::Stage& record;

  template <typename Number>
  void Report(const std::string& stat, Number value) const {
    (*record.mutable_stats())[stat] = static_cast<double>(value);
  }
};

// A stage joins algorithms to the build: it takes their input from the BuildState, and writes their
// result to the store.
struct Stage {
  std::string_view name;
  // The name in --stages that turns it on. Empty if it always runs.
  std::string_view option;
  // Whether it runs once for each graph, or just once.
  bool per_graph = false;

  // Whether every rank runs it, and not only the root rank.
  bool is_shared = false;
  // Whether it reads these parts of the Dataset. Each is freed after the last stage that does.
  bool reads_links = false;
  bool reads_entities = true;
  // The flags of the tables that it lacks, or nothing if it can run.
  std::string_view (*missing)(const Dataset&, Kind) = nullptr;
  absl::Status (*run)(BuildState&, const StageRun&) = nullptr;
};

}  // namespace coterie
