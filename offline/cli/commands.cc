#include "offline/cli/commands.h"

#include <algorithm>
#include <iostream>
#include <utility>

#include "absl/time/clock.h"

#include "common/messages/json.h"
#include "common/messages/manifest_text.h"
#include "common/mpi/mpi_communicator.h"
#include "coterie/v1/changes.pb.h"
#include "offline/cli/build_metrics.h"
#include "offline/export/export.h"
#include "offline/pipeline/pipeline.h"
#include "storage/log/pending_entries.h"
#include "storage/versions/index_folder.h"
#include "storage/versions/index_version.h"
#include "storage/versions/manifest.h"
#include "storage/versions/verify.h"

namespace coterie {

absl::Status BuildCommand(const BuildOptions& options, const std::string& metrics_file) {
  return RunOnAllRanks([&](Communicator& communicator) {
    const absl::Time start = absl::Now();
    Progress progress(communicator.is_root() ? stderr : nullptr);
    const absl::StatusOr<BuildResult> result = BuildIndex(options, communicator, progress);
    absl::Status status = result.status();
    if (!communicator.is_root()) return status;
    const auto manifest = result.ok() ? absl::StatusOr<v1::Manifest>(result->manifest) : status;
    if (result.ok() && result->is_new)
      std::cout << '\n' << DescribeBuild(*manifest) << "\nPublished in " << options.out << '\n';
    if (result.ok() && !result->is_new)
      std::cout << fmt::format("Version {} already holds every change\n",
                               manifest->index_version());
    if (!metrics_file.empty())
      status.Update(At(
          "--metrics-file",
          WriteBuildMetrics(metrics_file, manifest, absl::ToDoubleSeconds(absl::Now() - start))));
    return status;
  });
}

absl::Status DryRunCommand(const BuildOptions& options) {
  ASSIGN_OR_RETURN(const std::string plan, DescribePlan(options));
  std::cout << plan << "\nNothing was written.\n";
  return absl::OkStatus();
}

absl::Status InspectCommand(const std::string& index, bool json) {
  ASSIGN_OR_RETURN(const uint32_t version, CurrentVersion(index));
  ASSIGN_OR_RETURN(const v1::Manifest manifest, ReadManifest(VersionFolder(index, version)));
  std::cout << (json ? ToJson(manifest) + '\n' : DescribeIndex(manifest));
  return absl::OkStatus();
}

absl::Status VerifyCommand(const std::string& index) {
  ASSIGN_OR_RETURN(const IndexVersion version, OpenCurrentVersion(index));
  RETURN_IF_ERROR(Verify(version));
  std::cout << fmt::format("Index version {} is whole: checked {} and {}\n",
                           version.manifest.index_version(),
                           Counted(version.manifest.files_size(), "file"),
                           Counted(version.manifest.tables_size(), "table"));
  return absl::OkStatus();
}

absl::Status ExportCommand(const std::string& index, const LogPlace& log,
                           const ExportOptions& options) {
  ASSIGN_OR_RETURN(const IndexVersion version, OpenCurrentVersion(index));
  ASSIGN_OR_RETURN(PackedEntries pending, ReadPendingEntries(log, index, version.manifest));
  uint64_t removals = 0;
  ForEachEntry(std::move(pending), [&](const v1::ApplyChangesRequest& entry, Micros /*logged_at*/) {
    removals += std::ranges::count_if(entry.changes(), [](const v1::Change& change) {
      return change.remove() && (change.has_user() || change.has_item());
    });
  });
  if (removals > 0) {
    return FailedPrecondition(
        "the change log has {} of users or items that version {} lacks; run `coterie-index update` "
        "first",
        Counted(removals, "removal"), version.manifest.index_version());
  }
  return Export(version, options, std::cout);
}

}  // namespace coterie
