// DrawEvaluation.

#include <algorithm>
#include <span>

#include "fmt/core.h"

#include "common/base/strings.h"
#include "server/evaluate/report.h"

namespace coterie {
namespace {

constexpr const char* kPlotStyle = R"(
.plots { display: flex; flex-wrap: wrap; gap: 8px 32px; }
figure { margin: 0; width: 360px; max-width: 100%; }
svg { width: 100%; font-size: 12px; }
.own { fill: #1f6fc4; color: #1f6fc4; }
.plain { fill: #a3adb8; color: #6b7783; }
line { stroke: #1c2733; })";

constexpr std::array<std::string_view, kMeasureCount> kMeasureMeanings = {
    "The share of users who are given something that they went on to like.",
    "The share of what they went on to like that they are given.",
    "As recall, but the first places count most.", "The share of all items that anyone is given.",
    "The share of the results that are among the most liked hundredth of the items."};

// In the picture's own units.
constexpr int kPlotWidth = 360;
constexpr int kLabelWidth = 84;
constexpr int kLongestBar = 230;
constexpr int kBarHeight = 14;
constexpr int kRowHeight = 38;

struct PlotRow {
  std::string label;
  Contrast contrast;
};

std::string DrawBar(const Estimate& estimate, const char* style, double scale, int top) {
  const auto x = [&](double value) { return kLabelWidth + (scale * value); };
  return fmt::format(
      R"(<rect class="{0}" x="{1}" y="{2}" width="{3:.1f}" height="{4}"/><line x1="{5:.1f}" x2="{6:.1f}" y1="{7}" y2="{7}"/><text x="{8:.1f}" y="{9}">{10:.3f}</text>)",
      style, kLabelWidth, top, scale * estimate.value, kBarHeight - 1, x(estimate.low),
      x(estimate.high), top + (kBarHeight / 2), x(estimate.high) + 4, top + kBarHeight - 3,
      estimate.value);
}

std::string DrawPlot(std::string_view title, std::string_view meaning,
                     std::span<const PlotRow> rows) {
  double highest = 0.001;
  for (const PlotRow& row : rows)
    highest = std::max({highest, row.contrast.own.high, row.contrast.plain.high});
  std::string marks;
  int top = 0;
  for (const PlotRow& row : rows) {
    marks += fmt::format(R"(<text x="0" y="{}">{}</text>)", top + kBarHeight + 3, Html(row.label));
    marks += DrawBar(row.contrast.own, "own", kLongestBar / highest, top) +
             DrawBar(row.contrast.plain, "plain", kLongestBar / highest, top + kBarHeight);
    top += kRowHeight;
  }
  return fmt::format(
      R"(<figure><h2>{0}</h2><p class="note">{1}</p><svg role="img" aria-label="{0}" viewBox="0 0 {2} {3}">{4}</svg></figure>)",
      Html(title), Html(meaning), kPlotWidth, top, marks);
}

}  // namespace

Page DrawEvaluation(const Evaluation& evaluation) {
  std::string body;
  for (const std::string& finding : FindingsInWords(evaluation))
    body += fmt::format("<p>{}</p>\n", Html(finding));
  body += fmt::format(
      R"(<p class="note">{} <b class="own">Blue</b> is Coterie, and <b class="plain">grey</b> is popularity. A line is an interval.</p><div class="plots">)",
      Html(MethodInWords(evaluation)));
  std::vector<PlotRow> rows;
  for (size_t measure = 0; measure < kMeasureCount; ++measure) {
    rows.clear();
    for (const Segment& segment : evaluation.segments) {
      if (segment.users > 0) rows.push_back({segment.name, segment.measures[measure]});
    }
    body += DrawPlot(kMeasureNames[measure].title, kMeasureMeanings[measure], rows) + '\n';
  }
  rows.clear();
  for (const FacetScore& score : evaluation.facets) rows.push_back({score.truth, score.overlap});
  if (!rows.empty())
    body += DrawPlot(
        "facets",
        "The overlap of two items in one facet. Grey is that of any two of the user's items.",
        rows);
  body += R"(</div><p class="note">)";
  for (const Segment& segment : evaluation.segments)
    body += Html(fmt::format("{}: {}; {}.", segment.name, segment.meaning,
                             Counted(segment.users, "user"))) +
            "<br>";
  return {fmt::format("How good the answers of version {} are", evaluation.index_version),
          kPlotStyle, body + "</p>"};
}

}  // namespace coterie
