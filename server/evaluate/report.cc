#include "server/evaluate/report.h"

#include "fmt/core.h"
#include "nlohmann/json.hpp"

#include "common/base/strings.h"
#include "common/base/text_table.h"

namespace coterie {
namespace {

using Json = nlohmann::ordered_json;

// With fewer, only a very large gain shows.
constexpr uint32_t kUsersForAVerdict = 100;

std::string_view VerdictInWords(const Contrast& contrast) {
  constexpr std::array<std::string_view, 3> kWords = {"better", "no better", "worse"};
  return kWords[static_cast<size_t>(VerdictOf(contrast))];
}

std::string WithInterval(const Estimate& estimate) {
  return fmt::format("{:.3f} ({:.3f} to {:.3f})", estimate.value, estimate.low, estimate.high);
}

std::string OverallInWords(const Segment& all) {
  const Contrast& hits = all.measures[kHitRate];
  std::string words = fmt::format(
      "Coterie is {} than popularity on this data: it finds a held-out item for {:.1f}% of users, "
      "and the most liked items do for {:.1f}%.",
      VerdictInWords(all.measures[kNdcg]), 100 * hits.own.value, 100 * hits.plain.value);
  if (VerdictOf(all.measures[kNdcg]) != Verdict::kNoBetter) return words;
  return words +
         (all.users < kUsersForAVerdict
              ? fmt::format(" With {}, only a large gain would show.", Counted(all.users, "user"))
              : " Chance explains a difference of that size.");
}

std::string HoldoutInWords(const Evaluation& evaluation) {
  if (evaluation.held_out_by == HeldOutBy::kChance)
    return "a tenth of each user's, at random, as times do not tell them apart";
  if (evaluation.held_out_by == HeldOutBy::kTime)
    return "each user's latest tenth, as the times only give an order, or too few users come back "
           "after one date. The index may so have learned from what others did later";
  return fmt::format(
      "what known users liked in the 30 days from {}, with nothing later in the index. Popularity "
      "is that of {}, which does at least as well as that of {}",
      FormatTime(evaluation.date),
      evaluation.is_popularity_recent ? "the 30 days before" : "all time",
      evaluation.is_popularity_recent ? "all time" : "the 30 days before");
}

Json JsonOf(const Contrast& contrast, const char* plain) {
  const auto one = [](const Estimate& estimate) {
    return Json{{"value", estimate.value}, {"low", estimate.low}, {"high", estimate.high}};
  };
  return {{"coterie", one(contrast.own)},
          {plain, one(contrast.plain)},
          {"difference", one(contrast.gain)}};
}

}  // namespace

std::string MethodInWords(const Evaluation& evaluation) {
  return fmt::format(
      "Of {}, {} were held out: {}. The first {} recommendations are scored, with 95% intervals.",
      Counted(evaluation.kept_rows + evaluation.held_out_rows, "like"),
      WithCommas(evaluation.held_out_rows), HoldoutInWords(evaluation), kJudgedResults);
}

std::vector<std::string> FindingsInWords(const Evaluation& evaluation) {
  const Segment& all = evaluation.segments.front();
  std::vector<std::string> findings = {OverallInWords(all)};
  for (const Segment& segment : evaluation.segments) {
    if (segment.users > 0 && VerdictOf(segment.measures[kNdcg]) != VerdictOf(all.measures[kNdcg]))
      findings.push_back(fmt::format("For {} it is {} than popularity.", segment.name,
                                     VerdictInWords(segment.measures[kNdcg])));
  }
  for (const FacetScore& score : evaluation.facets)
    findings.push_back(
        fmt::format("By {}, which were withheld, facets are {} than random shelves.",
                    score.truth == "classes" ? "the items' classes" : "each user's own tags",
                    VerdictInWords(score.overlap)));
  return findings;
}

std::string EvaluationAsText(const Evaluation& evaluation) {
  TextTable table(
      {{"FOR"}, {"USERS", TextTable::kRight}, {"MEASURE"}, {"COTERIE"}, {"POPULARITY"}});
  for (const Segment& segment : evaluation.segments) {
    for (size_t measure = 0; measure < kMeasureCount && segment.users > 0; ++measure) {
      const std::string meaning =
          measure == 1 && &segment != evaluation.segments.data() ? "  " + segment.meaning : "";
      table.AddRow(
          {measure == 0 ? segment.name : meaning, measure == 0 ? WithCommas(segment.users) : "",
           std::string(kMeasureNames[measure].title), WithInterval(segment.measures[measure].own),
           WithInterval(segment.measures[measure].plain)});
    }
  }
  std::string text = fmt::format("{}\n\n{}\n", MethodInWords(evaluation), table.ToString());
  TextTable facets({{"FACETS BY"},
                    {"USERS", TextTable::kRight},
                    {"OVERLAP WITHIN A FACET"},
                    {"OF ANY TWO ITEMS"}});
  for (const FacetScore& score : evaluation.facets)
    facets.AddRow({score.truth, WithCommas(score.users), WithInterval(score.overlap.own),
                   WithInterval(score.overlap.plain)});
  if (!evaluation.facets.empty()) text += facets.ToString() + '\n';
  return text + Join(FindingsInWords(evaluation), "\n") + '\n';
}

std::string EvaluationAsJson(const Evaluation& evaluation) {
  Json segments = Json::array();
  for (const Segment& segment : evaluation.segments) {
    Json& out = segments.emplace_back(
        Json{{"name", segment.name}, {"meaning", segment.meaning}, {"users", segment.users}});
    if (segment.users == 0) continue;
    out["verdict"] = VerdictInWords(segment.measures[kNdcg]);
    for (size_t measure = 0; measure < kMeasureCount; ++measure)
      out[std::string(kMeasureNames[measure].key)] =
          JsonOf(segment.measures[measure], "popularity");
  }
  Json facets = Json::array();
  for (const FacetScore& score : evaluation.facets)
    facets.push_back({{"truth", score.truth},
                      {"users", score.users},
                      {"verdict", VerdictInWords(score.overlap)},
                      {"overlap", JsonOf(score.overlap, "random")}});
  constexpr std::array kBases = {"chance", "time", "date"};
  const Json all = {{"index_version", evaluation.index_version},
                    {"held_out_by", kBases[static_cast<size_t>(evaluation.held_out_by)]},
                    {"popularity", evaluation.is_popularity_recent ? "recent" : "all_time"},
                    {"held_out_rows", evaluation.held_out_rows},
                    {"kept_rows", evaluation.kept_rows},
                    {"top", kJudgedResults},
                    {"segments", segments},
                    {"facets", facets},
                    {"findings", FindingsInWords(evaluation)}};
  return all.dump() + '\n';
}

}  // namespace coterie
