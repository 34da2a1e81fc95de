#include "offline/cli/build_metrics.h"

#include <sys/resource.h>

#include <ctime>

#include "prometheus/gauge.h"
#include "prometheus/registry.h"
#include "prometheus/text_serializer.h"

#include "storage/files/files.h"

namespace coterie {

absl::Status WriteBuildMetrics(const std::string& path, const absl::StatusOr<v1::Manifest>& build,
                               double seconds) {
  prometheus::Registry registry;
  const auto set = [&](const std::string& name, const char* help, auto value,
                       const prometheus::Labels& labels = {}) {
    prometheus::BuildGauge()
        .Name("coterie_build_" + name)
        .Help(help)
        .Register(registry)
        .Add(labels)
        .Set(static_cast<double>(value));
  };
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  set("success", "Whether the last build published a version.", build.ok());
  set("end_time_seconds", "When it ended, in Unix time.", std::time(nullptr));
  set("duration_seconds", "How long it took.", seconds);
  set("peak_memory_bytes", "The most resident memory that it held.", usage.ru_maxrss * 1024);
  if (build.ok()) {
    set("index_version", "The version that it published.", build->index_version());
    uint64_t bytes = 0;
    for (const auto& file : build->files()) bytes += file.bytes();
    set("index_bytes", "That version's size on disk.", bytes);
    for (const auto& input : build->inputs())
      set("input_rows", "The rows that it read.", input.rows(), {{"table", input.table()}});
    for (const auto& stage : build->stages()) {
      set("stage_duration_seconds", "How long each stage took.", stage.seconds(),
          {{"stage", stage.name()}, {"graph", stage.graph()}});
    }
  }
  return ReplaceFile(path, prometheus::TextSerializer().Serialize(registry.Collect()));
}

}  // namespace coterie
