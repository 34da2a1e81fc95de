#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "offline/cocited/incoherence.h"
#include "offline/embedding/node2vec.h"
#include "offline/ingest/ingest.h"
#include "offline/overlap/line_graph.h"
#include "storage/log/change_log.h"

namespace coterie {

enum class EmbeddingMethod : uint8_t { kSpectral, kNode2Vec };

struct BuildOptions {
  std::string out;
  IngestOptions input;

  // Whether the tables and the settings are those of the published version, in place of these.
  bool is_update = false;
  // An update starts over once this share of a table's rows has changed since the last full build.
  // Up to there, the code stays within 1% of a fresh one's, and facets and recall within 3%.
  double full_after = 0.1;
  LogPlace log;
  bool is_same_data = false;  // Whether the log is of these tables, however little they share.
  std::optional<LogTime> changes_since;  // When the files were exported.
  bool allows_shrink = false;
  std::chrono::seconds wait = std::chrono::hours(2);  // For another build in the same folder.
  std::vector<std::string> stages;                    // Empty: every stage whose tables are there.
  uint64_t seed = 1;
  bool tunes = true;
  std::optional<std::chrono::seconds> seen_for;
  uint32_t min_label_users = 0;  // 0: by the number of people who tag.
  std::string blocked_labels;    // As BlockedWords::ToString has them.
  uint32_t threads = 0;          // 0: one for each core.
  uint64_t memory_limit = 0;     // In bytes. 0: the machine's memory.
  std::string scratch;           // A folder. Empty: that of the index.
  bool directed_flow = false;
  EmbeddingMethod embedding = EmbeddingMethod::kSpectral;
  Node2VecOptions node2vec;  // Its dimensions are those of either method.
  uint32_t max_hops = 2;
  std::vector<uint32_t> coi_caps = {200, 40};
  uint32_t coi_trials = 0;
  LineGraphOptions line_graph;
  uint32_t min_support = 0;  // 0: the lowest that stays within the budget.
  uint32_t cocited_budget = 5000;
  MergeOptions merge;
  bool start_over = false;  // Whether to ignore the published version's communities.
};

}  // namespace coterie
