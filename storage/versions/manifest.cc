#include "storage/versions/manifest.h"

#include <algorithm>
#include <string>

#include "common/base/status.h"
#include "storage/database/encoding.h"
#include "storage/files/digest.h"

namespace coterie {
namespace {

constexpr std::string_view kMagic = "COTERIE\n";

}  // namespace

ByKind<uint32_t> EntityCounts(const v1::Manifest& manifest) {
  ByKind<uint32_t> counts;
  counts[Kind::kItems] = manifest.items();
  counts[Kind::kUsers] = manifest.users();
  counts[Kind::kTags] = manifest.tags();
  return counts;
}

Micros TimeOf(const v1::Manifest& manifest) {
  return ParseTime(manifest.created_at()).value_or(kNoTime);
}

bool HasOwnInterests(const v1::Manifest& manifest) {
  return HasInput(manifest, "interests") || HasInput(manifest, "events");
}

bool HasInput(const v1::Manifest& manifest, std::string_view table) {
  return std::ranges::count(manifest.inputs(), table, &v1::Manifest::Input::table) > 0;
}

bool HasDerivedGraph(const v1::Manifest& manifest) {
  return std::ranges::any_of(manifest.graphs(), [](const v1::Manifest::GraphInfo& graph) {
    return graph.name() == KindName(Kind::kItems) && graph.source() != "item-links";
  });
}

bool WasBuiltUndirected(const v1::Manifest& manifest) {
  const auto flag = manifest.parameters().find("undirected");
  return flag != manifest.parameters().end() && flag->second == "true";
}

absl::Status WriteManifest(const Path& version_folder, const v1::Manifest& manifest) {
  const std::string body = manifest.SerializeAsString();
  return WriteFileDurably(ManifestPath(version_folder),
                          std::string(kMagic).append(BytesOf(Crc32(body))).append(body));
}

absl::StatusOr<v1::Manifest> ReadManifest(const Path& version_folder) {
  const Path path = ManifestPath(version_folder);
  ASSIGN_OR_RETURN(const std::string content, ReadFile(path));
  std::string_view body = content;
  body.remove_prefix(std::min(kMagic.size(), body.size()));
  uint32_t crc = 0;
  v1::Manifest manifest;
  if (!content.starts_with(kMagic) || !Take(body, crc) || crc != Crc32(body) ||
      !manifest.ParseFromString(std::string(body)) || manifest.format_version() == 0) {
    return DataLoss("{} fails its checksum; restore it or rebuild the index", path.string());
  }
  if (manifest.format_version() > kFormatVersion) {
    return FailedPrecondition(
        "{} is in index format {}, and this release reads up to {}; upgrade Coterie",
        version_folder.string(), manifest.format_version(), kFormatVersion);
  }
  return manifest;
}

IndexStamp StampOf(const v1::Manifest& manifest) {
  uint32_t crc = 0;
  for (const v1::Manifest::Table& table : manifest.tables())
    crc = Crc32(BytesOf(table.crc32()), crc);
  return {.version = manifest.index_version(), .fingerprint = crc};
}

absl::Status MissingStage(const v1::Manifest& manifest, std::string_view stage,
                          std::optional<Kind> graph) {
  const std::string_view graph_name = graph ? KindName(*graph) : "";
  if (graph &&
      std::ranges::count(manifest.graphs(), graph_name, &v1::Manifest::GraphInfo::name) == 0) {
    return FailedPrecondition("the index has no graph of {}; rebuild it with {}", graph_name,
                              GraphFlags(*graph));
  }
  // A stage that is newer than the index is not listed as skipped.
  std::string reason = fmt::format("add {} to --stages", stage);
  for (const v1::Manifest::SkippedStage& skipped : manifest.skipped_stages()) {
    if (skipped.name() == stage && skipped.graph() == graph_name) reason = skipped.reason();
  }
  return FailedPrecondition("the index was built without the {} stage{}{}; rebuild it ({})", stage,
                            graph ? " for " : "", graph_name, reason);
}

}  // namespace coterie
