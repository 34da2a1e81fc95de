#include "common/messages/manifest_text.h"

#include <cmath>
#include <map>
#include <vector>

#include "fmt/core.h"

#include "common/base/strings.h"
#include "common/base/text_table.h"

namespace coterie {
namespace {

std::string DescribeStats(const v1::Manifest::Stage& stage) {
  std::vector<std::string> parts;
  for (const auto& [name, value] :
       std::map<std::string, double>(stage.stats().begin(), stage.stats().end())) {
    const bool is_count = value >= 0 && value == std::floor(value);
    parts.push_back(is_count ? fmt::format("{} {}", name, WithCommas(static_cast<uint64_t>(value)))
                             : fmt::format("{} {:.3f}", name, value));
  }
  return Join(parts, ", ");
}

std::string DescribeTuning(const v1::Manifest::Tuning& tuning) {
  std::string text = fmt::format("\nRecommendations: {}\n", Printable(tuning.method()));
  if (tuning.trials().empty()) return text;
  TextTable table({{"TRIED"}, {"NDCG AT 20", TextTable::kRight}, {""}});
  for (const auto& trial : tuning.trials())
    table.AddRow(
        {trial.name(), fmt::format("{:.4f}", trial.ndcg()), trial.is_chosen() ? "chosen" : ""});
  return text + table.ToString();
}

}  // namespace

std::string DescribeInput(const v1::Manifest::Input& input) {
  std::string text = fmt::format("--{} {}: {}\n    {}\n", input.table(), Printable(input.path()),
                                 Counted(input.rows(), "row"), Printable(input.layout()));
  for (const std::string& notice : input.notices()) {
    text += fmt::format("    note: {}\n", Printable(notice));
  }
  return text;
}

std::string DescribeBuild(const v1::Manifest& manifest) {
  uint64_t bytes = 0;
  for (const auto& file : manifest.files()) bytes += file.bytes();
  std::string text =
      fmt::format("Index version {}: {}, {}, {}; {} on disk\n", manifest.index_version(),
                  Counted(manifest.users(), "user"), Counted(manifest.items(), "item"),
                  Counted(manifest.tags(), "tag"), ByteSize(bytes));
  if (!manifest.dataset().empty())
    text += fmt::format("Data set: {}\n", Printable(manifest.dataset()));
  if (manifest.sequence() > 0)
    text += fmt::format("Live changes: up to sequence {}\n", manifest.sequence());
  for (const auto& graph : manifest.graphs()) {
    text += fmt::format("Graph of {}: {}, from --{}\n", graph.name(),
                        Counted(graph.edges(), "edge"), graph.source());
  }
  TextTable table({{"STAGE"}, {"GRAPH"}, {"SECONDS", TextTable::kRight}, {"RESULT"}});
  for (const auto& stage : manifest.stages()) {
    table.AddRow({stage.name(), stage.graph(), fmt::format("{:.2f}", stage.seconds()),
                  DescribeStats(stage)});
  }
  for (const auto& stage : manifest.skipped_stages()) {
    table.AddRow({stage.name(), stage.graph(), "-", "skipped: " + stage.reason()});
  }
  return text + "\n" + table.ToString();
}

std::string DescribeIndex(const v1::Manifest& manifest) {
  std::string text = DescribeBuild(manifest) + "\n";
  for (const auto& input : manifest.inputs()) text += DescribeInput(input);
  if (manifest.has_tuning()) text += DescribeTuning(manifest.tuning());
  if (manifest.has_log()) {
    text += fmt::format("\nChange log: {} {}",
                        manifest.log().in_postgresql() ? "PostgreSQL" : "embedded",
                        Printable(manifest.log().id()));
  }
  text += fmt::format("\nBuilt at {} by Coterie {}, in format {}, with\n   ", manifest.created_at(),
                      manifest.coterie_version(), manifest.format_version());
  for (const auto& [flag, value] : std::map<std::string, std::string>(
           manifest.parameters().begin(), manifest.parameters().end())) {
    text += fmt::format(" --{}={}", flag, value);
  }
  return text + "\n";
}

}  // namespace coterie
