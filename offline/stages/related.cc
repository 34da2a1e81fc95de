// The stages behind recommendations, and behind facets where items have no links.

#include <algorithm>

#include "common/changes/pair_history.h"
#include "common/layout/related_rows.h"
#include "offline/embedding/spectral.h"
#include "offline/related/related_items.h"
#include "offline/related/returns.h"
#include "offline/related/tuning.h"
#include "offline/stages/stages.h"
#include "offline/text/content_indexer.h"
#include "storage/tables/feedback_tables.h"
#include "storage/tables/tables.h"

namespace coterie {
namespace {

// The interests, and beside them what each user has only tagged, as the least of their interests.
Graph KnownItems(const Graph& interests, std::span<const Tagging> taggings) {
  Graph known;
  std::vector<Arc> own;
  for (uint32_t user = 0; user < interests.size(); ++user) {
    own.assign(interests[user].begin(), interests[user].end());
    for (; !taggings.empty() && Number(taggings.front().user) == user;
         taggings = taggings.subspan(1))
      own.push_back({Number(taggings.front().item), kOnlyTagged});
    std::ranges::stable_sort(own, {}, &Arc::target);
    own.erase(std::ranges::unique(own, {}, &Arc::target).begin(), own.end());
    WeighOnlyTagged(own);
    known.AddVertex(own);
  }
  return known;
}

// As ItemUsers has them.
Rows<Reaction> LiveLikes(const Dataset& dataset) {
  std::vector<uint64_t> offsets = {0};
  std::vector<Reaction> likes;
  for (uint32_t user = 0; user < dataset.interactions.size() && dataset.reactions.has_times == 0;
       ++user) {
    ForEachPair(dataset.interactions[user], [&](std::span<const Interaction> pair) {
      const Reaction timed = Reaction::Of(pair[0].item, Resolve(pair, /*has_times=*/true));
      if (timed.sense == Sense::kLike) likes.push_back(timed);
    });
    offsets.push_back(likes.size());
  }
  return {std::move(offsets), std::move(likes)};
}

absl::Status RunContent(BuildState& state, const StageRun& run) {
  const Dataset& dataset = state.dataset;
  auto [content, neighbors] = IndexContent(dataset, state.communicator, run.progress);
  if (!neighbors.arcs.empty() && dataset.interests && IsDerived(dataset, Kind::kItems))
    state.with_stand_ins = WithStandInUsers(*dataset.interests, neighbors);
  state.content_neighbors = std::move(neighbors);
  if (!state.communicator.is_root()) return absl::OkStatus();
  run.Report("features", content.features.size());
  return WriteItemContent(*state.database, content);
}

std::string InWords(const RankingSettings& settings) {
  std::vector<std::string> parts;
  if (settings.in_order())
    parts.push_back(fmt::format("in order, backwards {}", settings.backwards));
  for (const auto& [name, value] : {std::pair{"recency", settings.recency},
                                    {"evenness", settings.evenness},
                                    {"low rank", settings.low_rank},
                                    {"popularity", settings.popularity},
                                    {"trend", settings.trend},
                                    {"bestsellers", settings.bestsellers}}) {
    if (value != 0) parts.push_back(fmt::format("{} {}", name, value));
  }
  return parts.empty() ? "plain" : Join(parts, ", ");
}

void RecordTuning(const Tuned& tuned, v1::Manifest::Tuning& record) {
  record.set_backwards(tuned.settings.backwards);
  record.set_evenness(tuned.settings.evenness);
  record.set_recency(tuned.settings.recency);
  record.set_low_rank(tuned.settings.low_rank);
  record.set_popularity(tuned.settings.popularity);
  record.set_trend(tuned.settings.trend);
  record.set_bestsellers(tuned.settings.bestsellers);
  record.set_method(tuned.method);
  for (const Tuned::Trial& trial : tuned.trials) {
    if (std::ranges::count(record.trials(), InWords(trial.settings),
                           &v1::Manifest::Tuning::Trial::name) > 0)
      continue;
    v1::Manifest::Tuning::Trial& out = *record.add_trials();
    out.set_name(InWords(trial.settings));
    out.set_ndcg(trial.ndcg);
    out.set_is_chosen(trial.settings == tuned.settings);
  }
}

absl::Status RunRelated(BuildState& state, const StageRun& run) {
  const Dataset& dataset = state.dataset;
  if (!dataset.interests) return Internal("the related stage needs interests");
  const Graph with_tagged =
      dataset.taggings.empty() ? Graph() : KnownItems(*dataset.interests, dataset.taggings);
  const Graph& known = dataset.taggings.empty() ? *dataset.interests : with_tagged;
  const uint32_t items = state.manifest.items();
  // Each rank comes to the same choice. An update keeps that of its version.
  Tuned tuned;
  const bool tunes = state.options.tunes && !state.options.is_update;
  if (tunes) {
    tuned = TuneRanking(known, items, dataset.reactions, state.options.seed,
                        PartOf(run.progress, 0, 0.7));
    RecordTuning(tuned, *state.manifest.mutable_tuning());
    for (const double rate : ReturnRates(dataset.interactions))
      state.manifest.mutable_tuning()->add_return_rates(rate);
  }
  const RankingSettings settings = RankingSettingsOf(state.manifest);
  const Graph by_content = std::exchange(state.content_neighbors, {});
  RelatedItems related = RelateItems(
      known, items,
      {.backwards = settings.backwards, .times = &dataset.reactions, .by_content = &by_content},
      state.communicator, PartOf(run.progress, tunes ? 0.7 : 0, 1));
  if (!state.communicator.is_root()) return absl::OkStatus();
  related.settings = settings;
  if (settings.low_rank > 0)
    related.factors =
        tuned.factors.size() > 0 ? tuned.factors : FactorItems(known, items, state.options.seed);
  if (settings.bestsellers > 0) related.trend = MeasureTrend(dataset.reactions, items);
  related.replaces_links = IsDerived(dataset, Kind::kItems) ? 1 : 0;
  run.Report("pairs", related.neighbors.entries.size());
  if (!dataset.taggings.empty())
    RETURN_IF_ERROR(WriteKnownItems(*state.database, Interests::Over(known)));
  RETURN_IF_ERROR(WriteItemUsers(
      *state.database, LayOutItemUsers(known, dataset.reactions, LiveLikes(dataset), items)));
  return WriteRelatedItems(*state.database, related);
}

}  // namespace

const Stage kContentStage = {
    .name = "content", .is_shared = true, .missing = MissingInterests, .run = RunContent};

const Stage kRelatedStage = {
    .name = "related", .is_shared = true, .missing = MissingInterests, .run = RunRelated};

}  // namespace coterie
