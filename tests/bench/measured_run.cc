#include "tests/bench/measured_run.h"

#include <algorithm>
#include <chrono>
#include <fstream>
#include <stdexcept>
#include <thread>
#include <vector>

#include "fmt/format.h"

#include "storage/versions/index_folder.h"
#include "storage/versions/manifest.h"
#include "tests/bench/report.h"
#include "tests/support/server.h"

namespace coterie {
namespace {

void NotePeaks(int process, MeasuredRun& run) {
  std::ifstream status(fmt::format("/proc/{}/status", process));
  for (std::string word; status >> word;) {
    double kibibytes = 0;
    if (word == "RssAnon:" && status >> kibibytes)
      run.anonymous_bytes = std::max(run.anonymous_bytes, 1024 * kibibytes);
    if (word == "RssFile:" && status >> kibibytes)
      run.mapped_bytes = std::max(run.mapped_bytes, 1024 * kibibytes);
  }
  std::ifstream children(fmt::format("/proc/{0}/task/{0}/children", process));
  for (int child = 0; children >> child;) NotePeaks(child, run);
}

}  // namespace

MeasuredRun RunMeasured(const Arguments& command) {
  constexpr std::chrono::milliseconds kInterval(10);
  MeasuredRun run;
  run.seconds = Milliseconds([&] {
                  Process process(command);
                  for (; process.IsRunning(); std::this_thread::sleep_for(kInterval))
                    NotePeaks(process.pid(), run);
                  if (const Outcome outcome = process.Wait(); outcome.status != 0)
                    throw std::runtime_error(outcome.err);
                }) /
                1000;
  return run;
}

v1::Manifest ManifestOf(const std::string& index) {
  return OrThrow(ReadManifest(VersionFolder(index, OrThrow(CurrentVersion(index)))));
}

double GreatestStat(const v1::Manifest& manifest, const std::string& stat) {
  double greatest = 0;
  for (const auto& stage : manifest.stages()) {
    if (stage.stats().contains(stat)) greatest = std::max(greatest, stage.stats().at(stat));
  }
  return greatest;
}

double TotalStat(const v1::Manifest& manifest, const std::string& stat) {
  double total = 0;
  for (const auto& stage : manifest.stages())
    total += stage.stats().contains(stat) ? stage.stats().at(stat) : 0;
  return total;
}

}  // namespace coterie
