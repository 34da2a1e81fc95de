#include "offline/pipeline/parameters.h"

#include <algorithm>
#include <sstream>
#include <string>
#include <vector>

#include "fmt/ranges.h"
#include "tbb/task_arena.h"

#include "common/base/status.h"
#include "common/changes/player.h"
#include "offline/stages/stages.h"

namespace coterie {
namespace {

// Calls `visit(flag, value)` for the settings that are one number.
void ForEachNumber(auto& options, const auto& visit) {
  visit("seed", options.seed);
  visit("undirected", options.input.undirected);
  visit("dimensions", options.node2vec.dimensions);
  if (options.embedding == EmbeddingMethod::kNode2Vec) {
    visit("walks", options.node2vec.walks);
    visit("walk-length", options.node2vec.walk_length);
    visit("window", options.node2vec.window);
    visit("walk-p", options.node2vec.p);
    visit("walk-q", options.node2vec.q);
  }
  visit("min-label-users", options.min_label_users);
  visit("max-hops", options.max_hops);
  visit("coi-trials", options.coi_trials);
  visit("overlap-pairs", options.line_graph.max_pairs);
  visit("overlap-partners", options.line_graph.partners);
  visit("min-support", options.min_support);
  visit("cocited-budget", options.cocited_budget);
  visit("cocited-delta", options.merge.max_incoherence);
  visit("cocited-min-density", options.merge.min_density);
}

}  // namespace

void RecordParameters(const BuildOptions& options, v1::Manifest& manifest) {
  const auto set = [&](const std::string& flag, const auto& value) {
    (*manifest.mutable_parameters())[flag] = fmt::format("{}", value);
  };
  ForEachNumber(options, set);
  if (options.min_support == 0) manifest.mutable_parameters()->erase("min-support");
  set("stages", Join(options.stages.empty() ? StageOptions() : options.stages, ","));
  set("flow", options.directed_flow ? "directed" : "undirected");
  set("embedding", options.embedding == EmbeddingMethod::kSpectral ? "spectral" : "node2vec");
  set("coi-caps", fmt::format("{}", fmt::join(options.coi_caps, ",")));
  set("cocited-weights",
      fmt::format("{},{},{}", options.merge.membership_weight, options.merge.citation_weight,
                  options.merge.popularity_weight));
  set("tune", options.tunes ? "on" : "off");
  if (!options.blocked_labels.empty()) set("blocked-labels", options.blocked_labels);
  if (options.seen_for) set("seen-for", options.seen_for->count());
  const FeedbackRules& rules = options.input.rules;
  if (!rules.event_types.empty()) set("event-types", rules.event_types.ToString());
  if (rules.dislike_below) set("interests-dislike-below", *rules.dislike_below);
  set("threads", tbb::this_task_arena::max_concurrency());
  set("start-over", options.start_over);
  set("skip-bad-rows",
      !options.input.files.empty() && options.input.files.begin()->second.skip_bad_rows);
}

absl::Status RestoreParameters(const v1::Manifest& manifest, BuildOptions& options) {
  const auto text_of = [&](const std::string& flag) {
    return manifest.parameters().contains(flag) ? manifest.parameters().at(flag) : "";
  };
  absl::Status status;
  const auto read = [&](const std::string& flag, auto&... values) {
    std::string text = text_of(flag);
    std::ranges::replace(text, ',', ' ');
    std::istringstream stream(text);
    if (!text.empty() && !((stream >> std::boolalpha) >> ... >> values))
      status =
          DataLoss("the manifest's {} is {}; build the index from the files", flag, Quoted(text));
  };
  ASSIGN_OR_RETURN(options.input.rules, FeedbackRulesOf(manifest));
  options.blocked_labels = text_of("blocked-labels");
  options.tunes = text_of("tune") != "off";
  options.directed_flow = text_of("flow") == "directed";
  options.embedding =
      text_of("embedding") == "spectral" ? EmbeddingMethod::kSpectral : EmbeddingMethod::kNode2Vec;
  ForEachNumber(options, read);
  if (int64_t seconds = 0; !text_of("seen-for").empty()) {
    read("seen-for", seconds);
    options.seen_for.emplace(seconds);
  }
  read("cocited-weights", options.merge.membership_weight, options.merge.citation_weight,
       options.merge.popularity_weight);
  const std::string stages = text_of("stages");
  for (const std::string_view stage : Split(stages, ',')) options.stages.emplace_back(stage);
  std::istringstream caps(text_of("coi-caps"));
  options.coi_caps.clear();
  for (uint32_t cap = 0; caps >> cap; caps.ignore()) options.coi_caps.push_back(cap);
  return status;
}

}  // namespace coterie
