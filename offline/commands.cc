#include "offline/commands.h"

#include <iostream>

#include "common/json.h"
#include "common/manifest_text.h"
#include "offline/export.h"
#include "offline/pipeline.h"
#include "storage/index_folder.h"
#include "storage/index_version.h"
#include "storage/manifest.h"
#include "storage/verify.h"

namespace coterie {

absl::Status BuildCommand(const BuildOptions& options) {
  Progress progress(stderr);
  ASSIGN_OR_RETURN(const v1::Manifest manifest, BuildIndex(options, progress));
  std::cout << '\n' << DescribeBuild(manifest) << "\nPublished in " << options.out << '\n';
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

absl::Status ExportCommand(const std::string& index, const std::string& table,
                           std::optional<Kind> graph) {
  ASSIGN_OR_RETURN(const IndexVersion version, OpenCurrentVersion(index));
  return Export(version, table, graph, std::cout);
}

}  // namespace coterie
