#include "server/evaluate/evaluate.h"

#include <algorithm>
#include <chrono>
#include <ostream>

#include "common/base/random.h"
#include "common/base/sequences.h"
#include "common/ranking/calendar.h"
#include "coterie/v1/facets.pb.h"
#include "coterie/v1/overlap.pb.h"
#include "server/evaluate/scores.h"
#include "server/evaluate/trial_index.h"
#include "server/query/answers.h"

namespace coterie {
namespace {

// Comparing a user's items takes time in their square.
constexpr size_t kMaxItemsCompared = 200;
constexpr size_t kFewestItemsToDivide = 4;
constexpr std::chrono::seconds kTimeBetweenProgressLines(2);

// What one kind of truth says of a user's item, in ascending order.
struct Truth {
  std::string name;
  std::function<std::vector<uint32_t>(uint32_t user, uint32_t item)> traits_of;
  std::vector<double> within;  // By user who could be scored.
  std::vector<double> all;
};

std::vector<Truth> TruthsIn(const Descriptions& descriptions) {
  const auto own_tags = [&](uint32_t user, uint32_t item) {
    std::vector<uint32_t> tags;
    const auto pair_of = [](const Tagging& tagging) {
      return std::pair(Number(tagging.user), Number(tagging.item));
    };
    for (const Tagging& tagging :
         std::ranges::equal_range(descriptions.taggings, std::pair(user, item), {}, pair_of))
      tags.push_back(Number(tagging.tag));
    return tags;
  };
  const auto classes = [&](uint32_t /*user*/, uint32_t item) {
    std::vector<uint32_t> own;
    for (const Arc& one : descriptions.item_classes.RowOrEmpty(item)) own.push_back(one.target);
    SortUnique(own);
    return own;
  };
  std::vector<Truth> truths;
  if (!descriptions.taggings.empty()) truths.push_back({"own tags", own_tags});
  if (!descriptions.item_classes.entries.empty()) truths.push_back({"classes", classes});
  return truths;
}

// Each item's number of those of `likes` that are from `since` on.
std::vector<uint32_t> CountLikes(const Snapshot& source, const Graph& likes, Micros since) {
  std::vector<uint32_t> counts(source.catalog(Kind::kItems).size());
  for (uint32_t user = 0; user < likes.size(); ++user) {
    const std::vector<Micros> times = TimesOf(likes[user], source.reactions(user));
    for (size_t i = 0; i < times.size(); ++i)
      counts[likes[user][i].target] += times[i] >= since ? 1 : 0;
  }
  return counts;
}

std::vector<uint32_t> MostLikedFirst(std::span<const uint32_t> likes) {
  std::vector<uint32_t> items = Iota(likes.size());
  std::ranges::stable_sort(items, std::greater(), [&](uint32_t item) { return likes[item]; });
  return items;
}

class Evaluator {
 public:
  Evaluator(const EvaluateOptions& options, const Snapshot& source, const TrialIndexes& indexes,
            std::ostream& progress, const StopCheck& stop)
      : options_(options), source_(source), indexes_(indexes), progress_(progress), stop_(stop) {}

  // Beside the better of the recent bestsellers and those of all time.
  absl::Status ScoreRecommendations(const Holdout& split, Evaluation& evaluation) {
    progress_ << "Building an index without " << Counted(split.held_out.arcs.size(), "held-out row")
              << '\n';
    ASSIGN_OR_RETURN(const std::shared_ptr<const Snapshot> index, indexes_.WithoutRows(split));
    const std::vector<uint32_t> likes = CountLikes(source_, split.kept, kNoTime);
    std::vector<Trial> trials;
    std::vector<uint32_t> users;
    RETURN_IF_ERROR(
        ForSomeUsers("Recommending", Interests::Over(split.held_out), 1, [&](uint32_t user) {
          users.push_back(user);
          Trial& trial = trials.emplace_back(Trial{.kept_likes = Size32(split.kept[user])});
          for (const Arc& like : split.held_out[user]) trial.wanted.push_back(like.target);
          return Recommend(*index, user, trial);
        }));
    ASSIGN_OR_RETURN(const Interests* known, index->known_items());
    const auto score_beside = [&](std::span<const uint32_t> sales) {
      const std::vector<uint32_t> bestsellers = MostLikedFirst(sales);
      for (size_t i = 0; i < trials.size(); ++i)
        trials[i].popular = FirstToOffer(*index, *known, users[i], bestsellers);
      return ScoreTrials(trials, likes);
    };
    evaluation.segments = score_beside(likes);
    if (split.by != HeldOutBy::kDate) return absl::OkStatus();
    evaluation.date = split.cutoffs.front();
    std::vector<Segment> recent =
        score_beside(CountLikes(source_, split.kept, evaluation.date - kCalendarPeriod));
    evaluation.is_popularity_recent =
        recent[0].measures[kNdcg].plain.value > evaluation.segments[0].measures[kNdcg].plain.value;
    if (evaluation.is_popularity_recent) evaluation.segments = std::move(recent);
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<FacetScore>> ScoreFacets(const Interests& likes,
                                                      std::vector<Truth> truths) {
    std::vector<FacetScore> scores;
    if (truths.empty()) return scores;
    progress_ << "Building an index without tags and classes\n";
    ASSIGN_OR_RETURN(const std::shared_ptr<const Snapshot> index, indexes_.WithoutTagsAndClasses());
    RETURN_IF_ERROR(ForSomeUsers("Finding facets", likes, kFewestItemsToDivide,
                                 [&](uint32_t user) { return Divide(*index, user, truths); }));
    for (const Truth& truth : truths) {
      if (!truth.all.empty())
        scores.push_back({truth.name, Size32(truth.all), ContrastOf(truth.within, truth.all)});
    }
    return scores;
  }

 private:
  // Those who have at least `fewest` of `rows`.
  template <typename Visit>
  absl::Status ForSomeUsers(std::string_view step, const Rows<Arc>& rows, size_t fewest,
                            Visit visit) {
    std::vector<uint32_t> users = Iota(rows.size());
    std::erase_if(users, [&](uint32_t user) { return rows[user].size() < fewest; });
    Random(options_.seed).Shuffle(users);
    users.resize(std::min<size_t>(users.size(), options_.users));
    auto next_line = std::chrono::steady_clock::now();
    for (size_t done = 0; done < users.size(); ++done) {
      RETURN_IF_ERROR(stop_());
      if (std::chrono::steady_clock::now() >= next_line) {
        progress_ << fmt::format("{} for {}: {}%\n", step, Counted(users.size(), "user"),
                                 100 * done / users.size());
        next_line += kTimeBetweenProgressLines;
      }
      RETURN_IF_ERROR(visit(users[done]));
    }
    return absl::OkStatus();
  }

  // Another build numbers its entities anew.
  uint32_t ItemOf(const v1::Entity& entity) const {
    return source_.catalog(Kind::kItems).Find(entity.id()).value_or(0);
  }

  absl::Status Recommend(const Snapshot& index, uint32_t user, Trial& trial) {
    v1::RecommendRequest request;
    request.mutable_user_id()->assign(source_.catalog(Kind::kUsers).id(user));
    request.set_limit(kJudgedResults);
    request.set_fall_back(true);
    v1::RecommendResponse response;
    RETURN_IF_ERROR(Answer({index, workspace_.Reset()}, request, response));
    for (const v1::Recommendation& result : response.recommendations())
      trial.own.push_back(ItemOf(result.entity()));
    return absl::OkStatus();
  }

  // Popularity too leaves out what the user has or has passed over.
  std::vector<uint32_t> FirstToOffer(const Snapshot& index, const Interests& known, uint32_t user,
                                     std::span<const uint32_t> items) const {
    const auto number_there = [&](Kind kind, uint32_t entity) {
      return index.catalog(kind).Find(source_.catalog(kind).id(entity)).value_or(kNone);
    };
    const uint32_t there = number_there(Kind::kUsers, user);
    std::vector<uint32_t> first;
    for (size_t rank = 0; rank < items.size() && first.size() < kJudgedResults; ++rank) {
      const uint32_t item = number_there(Kind::kItems, items[rank]);
      if (WeightIn(known.RowOrEmpty(there), item) == 0 &&
          !ReactionTo(index.reactions(there), item).Bars(index.seen_since()))
        first.push_back(items[rank]);
    }
    return first;
  }

  absl::Status Divide(const Snapshot& index, uint32_t user, std::span<Truth> truths) {
    v1::FindFacetsRequest request;
    request.mutable_need()->mutable_user_id()->assign(source_.catalog(Kind::kUsers).id(user));
    request.set_graph(v1::GRAPH_ITEMS);
    request.set_max_suggestions(0);
    v1::FindFacetsResponse response;
    RETURN_IF_ERROR(Answer({index, workspace_.Reset()}, request, response));
    for (Truth& truth : truths) {
      std::vector<Shelved> items;
      for (int facet = 0; facet < response.facets_size(); ++facet) {
        for (const v1::Entity& member : response.facets(facet).members())
          items.push_back({static_cast<uint32_t>(facet), truth.traits_of(user, ItemOf(member))});
      }
      std::erase_if(items, [](const Shelved& item) { return item.traits.empty(); });
      Random(options_.seed, user).Shuffle(items);
      const std::optional<Overlaps> overlaps =
          OverlapsOf(Prefix(std::span(items), kMaxItemsCompared));
      if (!overlaps || items.size() < kFewestItemsToDivide) continue;
      truth.within.push_back(overlaps->within);
      truth.all.push_back(overlaps->all);
    }
    return absl::OkStatus();
  }

  const EvaluateOptions& options_;
  const Snapshot& source_;
  const TrialIndexes& indexes_;
  std::ostream& progress_;
  const StopCheck& stop_;
  Workspace workspace_;
};

}  // namespace

absl::StatusOr<Evaluation> Evaluate(const EvaluateOptions& options, std::ostream& progress,
                                    const StopCheck& stop) {
  ASSIGN_OR_RETURN(const std::shared_ptr<const Snapshot> source,
                   Snapshot::LoadCurrent(options.index));
  ASSIGN_OR_RETURN(const Descriptions descriptions, ReadDescriptions(*source->stored()));
  ASSIGN_OR_RETURN(const Interests* likes, source->interests());
  const Holdout split = HoldOut(*likes, source->stored()->tables.reactions, options.seed);
  if (split.held_out.arcs.empty())
    return FailedPrecondition(
        "no user has three likes, so none can be held out; build the index from more rows");
  Evaluation evaluation{.index_version = source->version(),
                        .held_out_by = split.by,
                        .held_out_rows = split.held_out.arcs.size(),
                        .kept_rows = split.kept.arcs.size()};
  ASSIGN_OR_RETURN(const std::unique_ptr<TrialIndexes> indexes,
                   TrialIndexes::Create(options.index, *source, descriptions, stop));
  Evaluator evaluator(options, *source, *indexes, progress, stop);
  RETURN_IF_ERROR(evaluator.ScoreRecommendations(split, evaluation));
  ASSIGN_OR_RETURN(evaluation.facets, evaluator.ScoreFacets(*likes, TruthsIn(descriptions)));
  return evaluation;
}

}  // namespace coterie
