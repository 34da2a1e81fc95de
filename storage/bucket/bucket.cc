#include "storage/bucket/bucket.h"

#include <fcntl.h>

#include <algorithm>
#include <optional>
#include <set>

#include "common/base/status.h"
#include "storage/bucket/rclone.h"
#include "storage/versions/index_folder.h"
#include "storage/versions/index_version.h"
#include "storage/versions/retention.h"

namespace coterie {
namespace {

// For another copy or a build to finish with the folder.
constexpr std::chrono::hours kWaitForFolder(2);

class Bucket {
 public:
  struct Listing {
    std::set<uint32_t> versions;  // Whole or not.
    bool has_current = false;
    bool has_others = false;  // Files that no push wrote.
  };

  explicit Bucket(const std::string& place) : root_(RclonePath(place)) {}

  std::string PathOf(const std::string& name) const {
    return root_.ends_with(':') ? root_ + name : root_ + '/' + name;
  }

  absl::StatusOr<Listing> List() const {
    const absl::StatusOr<std::string> paths =
        Rclone({"lsf", "--recursive", "--max-depth=3", "--files-only", "--", root_});
    Listing listing;
    if (absl::IsNotFound(paths.status())) return listing;
    RETURN_IF_ERROR(paths.status());
    for (const std::string_view path : Split(*paths, '\n')) {
      const std::vector<std::string_view> parts = Split(path, '/');
      const std::optional<uint32_t> version = ParseVersionName(parts[0]);
      if (version && parts.size() > 1 && (parts[1] == "manifest" || parts[1] == "db")) {
        listing.versions.insert(*version);
      } else if (!path.empty()) {
        (path == "CURRENT" ? listing.has_current : listing.has_others) = true;
      }
    }
    return listing;
  }

  absl::StatusOr<uint32_t> Current() const {
    ASSIGN_OR_RETURN(const std::string text, Read("CURRENT"));
    if (const std::optional<uint32_t> version = ParseVersionName(Trim(text))) return *version;
    if (!text.empty())
      return DataLoss("the bucket's CURRENT holds {}, and no version; correct or remove it",
                      Quoted(Trim(text)));
    return NotFound(
        "the bucket has no published index there; check the path, or run `coterie-index push`");
  }

  // Whether the folder `index` has the same build under this number.
  absl::StatusOr<bool> Matches(const Path& index, uint32_t version) const {
    const absl::StatusOr<std::string> own = ReadFile(ManifestPath(VersionFolder(index, version)));
    if (!own.ok()) return false;
    ASSIGN_OR_RETURN(const std::string theirs, Read(ManifestPath(VersionName(version))));
    if (theirs.empty())
      return DataLoss("version {} in the bucket has no manifest; push it again, with --force",
                      version);
    return theirs == *own;
  }

  // Empty if it is not there, or is empty.
  absl::StatusOr<std::string> Read(const std::string& name) const {
    absl::StatusOr<std::string> text = Rclone({"cat", "--", PathOf(name)});
    if (text.ok() ? !text->empty() : !absl::IsNotFound(text.status())) return text;
    // rclone takes a file that it could not look up for an empty folder. A listing tells which.
    const absl::StatusOr<std::string> paths = Rclone(
        {"lsf", "--recursive", "--max-depth=2", "--files-only", "--min-size=1B", "--", root_});
    if (absl::IsNotFound(paths.status())) return "";
    RETURN_IF_ERROR(paths.status());
    if (std::ranges::count(Split(*paths, '\n'), name) == 0) return "";
    return Unavailable(
        "the bucket lists {} and did not give it; try again, or check that the credentials may "
        "read it",
        name);
  }

  absl::Status Write(const std::string& name, std::string_view text) const {
    return Rclone({"rcat", "--", PathOf(name)}, text).status();
  }

  absl::Status Delete(uint32_t version) const {
    return Rclone({"delete", "--rmdirs", "--", PathOf(VersionName(version))}).status();
  }

 private:
  std::string root_;
};

// It leaves the files that look the same already: where the two sides share no hash, all that have
// the same size. A local path must be absolute, or one with a colon would be taken for a remote.
absl::Status Mirror(const std::string& from, const std::string& to) {
  return Rclone({"sync", "--checksum", "--", from, to}).status();
}

absl::StatusOr<File> AwaitLock(const Path& path) {
  ASSIGN_OR_RETURN(std::optional<File> lock, TryToLock(path, O_RDWR | O_CREAT, kWaitForFolder));
  if (lock) return *std::move(lock);
  return Unavailable("another coterie-index holds {}; try again once it has ended", path.string());
}

// Fails if the bucket's published version is not from this folder.
absl::Status CheckFollowsOn(const Bucket& bucket, uint32_t theirs, const Path& index) {
  ASSIGN_OR_RETURN(const std::vector<uint32_t> own, ListVersions(index));
  ASSIGN_OR_RETURN(const bool is_same, bucket.Matches(index, theirs));
  const bool is_pruned = theirs < own.back() && !std::ranges::binary_search(own, theirs);
  if (is_same || is_pruned) return absl::OkStatus();
  return FailedPrecondition(
      "the bucket publishes a version {} that {} never had; pull it and build again, or replace it "
      "with --force",
      theirs, index.string());
}

// The manifest goes first, and says whose files those beside it are. Another build's are deleted,
// since Mirror may not tell them from this one's. With `force`, any that are there are.
absl::Status Upload(const Bucket& bucket, const Path& folder, uint32_t number, bool is_begun,
                    bool force) {
  const std::string name = ManifestPath(VersionName(number));
  ASSIGN_OR_RETURN(const std::string manifest, ReadFile(ManifestPath(folder)));
  std::string theirs;
  if (is_begun && !force) {
    ASSIGN_OR_RETURN(theirs, bucket.Read(name));
  }
  if (theirs != manifest) {
    if (is_begun) RETURN_IF_ERROR(bucket.Delete(number));
    RETURN_IF_ERROR(bucket.Write(name, manifest));
  }
  return Mirror(folder, bucket.PathOf(VersionName(number)));
}

// Leaves a whole copy of the version in `staging`, on disk.
absl::Status Fetch(const Bucket& bucket, uint32_t number, const Path& staging) {
  std::error_code ignored;
  const bool resumes = std::filesystem::exists(staging, ignored);
  RETURN_IF_ERROR(Mirror(bucket.PathOf(VersionName(number)), std::filesystem::absolute(staging)));
  const absl::StatusOr<IndexVersion> version = OpenVersion(staging);
  if (absl::IsFailedPrecondition(version.status())) return version.status();  // A newer format.
  if (!version.ok()) {
    RETURN_IF_ERROR(RemoveAll(staging));
    if (resumes) return Fetch(bucket, number, staging);  // What was left may be another build's.
    return DataLoss(
        "version {} in the bucket is not whole ({}); push it again, and if that does not mend it, "
        "with --force",
        number, Split(Message(version.status()), ';').front());
  }
  for (const v1::Manifest::File& file : version->manifest.files())
    RETURN_IF_ERROR(Sync(DatabaseFolder(staging) / file.name()));
  for (const Path& path : {DatabaseFolder(staging), ManifestPath(staging), staging})
    RETURN_IF_ERROR(Sync(path));
  return absl::OkStatus();
}

// Publishes a version. It moves in from `staging`, unless that is null.
absl::Status Install(const Path& index, uint32_t number, const Path* staging) {
  ASSIGN_OR_RETURN(const File lock, LockVersions(index));
  if (staging != nullptr) {
    // After a push with --force, the number may be another build's. A server can do without that.
    // Its manifest goes first, so that what a crash leaves is not taken for whole.
    const Path folder = VersionFolder(index, number);
    RETURN_IF_ERROR(RemoveAll(ManifestPath(folder)));
    RETURN_IF_ERROR(RemoveAll(folder));
    RETURN_IF_ERROR(RenameDurably(*staging, folder));
  }
  return SetCurrentVersion(index, number);
}

}  // namespace

absl::StatusOr<Copied> Push(const Path& index, const std::string& place, bool force) {
  RETURN_IF_ERROR(CurrentVersion(index).status());
  // Or the slower of two could publish its older version last.
  ASSIGN_OR_RETURN(const File lock, AwaitLock(index / "PUSH.lock"));
  ASSIGN_OR_RETURN(const uint32_t number, CurrentVersion(index));
  const Path folder = std::filesystem::absolute(VersionFolder(index, number));
  ASSIGN_OR_RETURN(const IndexVersion whole_and_kept, OpenVersion(folder));

  const Bucket bucket(place);
  ASSIGN_OR_RETURN(const Bucket::Listing listing, bucket.List());
  if (listing.has_others && !listing.has_current)
    return FailedPrecondition(
        "that path in the bucket holds other files; give the index one of its own");
  Copied copied{.version = number, .is_new = true};
  if (listing.has_current && !force) {
    ASSIGN_OR_RETURN(const uint32_t theirs, bucket.Current());
    RETURN_IF_ERROR(CheckFollowsOn(bucket, theirs, index));
    copied.is_new = theirs != number;
  }
  RETURN_IF_ERROR(Upload(bucket, folder, number, listing.versions.contains(number), force));
  if (copied.is_new) RETURN_IF_ERROR(bucket.Write("CURRENT", VersionName(number) + "\n"));

  ASSIGN_OR_RETURN(const std::vector<uint32_t> own, ListVersions(index));
  for (const uint32_t version : listing.versions) {
    if (std::ranges::binary_search(own, version)) continue;
    RETURN_IF_ERROR(At(fmt::format("version {} is published, and {} is left", number, version),
                       bucket.Delete(version)));
    copied.deleted.push_back(version);
  }
  return copied;
}

absl::StatusOr<Copied> Pull(const std::string& place, const Path& index, uint32_t keep) {
  RETURN_IF_ERROR(MakeFolder(index));
  ASSIGN_OR_RETURN(const File lock, AwaitLock(index / "LOCK"));
  // A CURRENT file that is not ours must not be overwritten.
  const absl::StatusOr<uint32_t> before = CurrentVersion(index);
  if (!absl::IsNotFound(before.status())) RETURN_IF_ERROR(before.status());

  const Bucket bucket(place);
  ASSIGN_OR_RETURN(const uint32_t number, bucket.Current());
  ASSIGN_OR_RETURN(const bool has_it, bucket.Matches(index, number));
  const Path staging = index / ".pulling";
  if (!has_it) RETURN_IF_ERROR(Fetch(bucket, number, staging));
  const bool is_new = !has_it || !before.ok() || *before != number;
  if (is_new) RETURN_IF_ERROR(Install(index, number, has_it ? nullptr : &staging));
  RETURN_IF_ERROR(RemoveAll(staging));  // Of a version that was given up half way.
  ASSIGN_OR_RETURN(Pruned pruned, Prune(index, keep, /*wait=*/{}));
  return Copied{number, is_new, std::move(pruned.deleted)};
}

}  // namespace coterie
