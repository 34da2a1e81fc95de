#include "storage/changes/embedded/embedded_log.h"

#include <fcntl.h>
#include <sys/file.h>

#include <mutex>
#include <optional>
#include <shared_mutex>
#include <sstream>
#include <thread>

#include "common/base/status.h"
#include "storage/changes/embedded/log_database.h"

namespace coterie {
namespace {

using std::chrono::seconds;
using std::chrono::steady_clock;

constexpr auto kPollEvery = std::chrono::milliseconds(50);
// Long enough for a server that was killed to be gone, or for `prune` to finish.
constexpr seconds kWaitForOwner(3);
constexpr seconds kWaitForTrim(600);

// The indexer writes the arguments of Trim to this file. The server removes it once that is done.
Path TrimRequest(const Path& folder) { return folder / "TRIM"; }

// Nothing if another process holds it.
absl::StatusOr<std::optional<File>> TryToOwn(const Path& folder) {
  ASSIGN_OR_RETURN(File lock, File::Open(folder / "OWNER", O_RDWR | O_CREAT));
  if (flock(lock.descriptor(), LOCK_EX | LOCK_NB) == 0) return lock;
  if (errno == EWOULDBLOCK) return std::nullopt;
  return FileError("lock", folder, errno);
}

class ServersLog final : public ChangeLog {
 public:
  ServersLog(Path folder, File lock, std::unique_ptr<LogDatabase> database)
      : folder_(std::move(folder)), lock_(std::move(lock)), database_(std::move(database)) {}

  absl::StatusOr<Sequence> Append(std::string_view changes, uint32_t count) override {
    const std::scoped_lock lock(append_mutex_);
    const std::optional<Sequence> known = std::exchange(last_, std::nullopt);
    LogBounds bounds{.last = known.value_or(0)};
    if (!known) {
      ASSIGN_OR_RETURN(bounds, Bounds());
    }
    const LogEntry entry{bounds.last + 1, bounds.last + count, std::chrono::system_clock::now(),
                         changes};
    RETURN_IF_ERROR(CloseOnFailure(Use([&](LogDatabase& log) { return log.Put(entry); })));
    last_ = entry.last;
    return entry.last;
  }

  absl::StatusOr<LogBounds> Bounds() override {
    return Use([](LogDatabase& log) { return log.Bounds(); });
  }

  bool AwaitOthers(std::chrono::milliseconds timeout) override {
    std::this_thread::sleep_for(timeout);
    return false;
  }

  absl::Status Trim(Sequence through, seconds keep) override {
    return CloseOnFailure(Use([&](LogDatabase& log) { return log.Trim(through, keep); }));
  }

 private:
  absl::Status Scan(Sequence after, const Visitor& visit) override {
    return Use([&](LogDatabase& log) { return log.Scan(after, visit); });
  }

  template <typename Action>
  std::invoke_result_t<Action, LogDatabase&> Use(Action action) {
    if (const std::shared_lock lock(database_mutex_); database_ != nullptr)
      return action(*database_);
    const std::scoped_lock lock(database_mutex_);
    if (database_ == nullptr) {
      if (!LogDatabase::Exists(folder_))
        return Unavailable("the change log in {} is gone; restore it", folder_.string());
      ASSIGN_OR_RETURN(database_, LogDatabase::OpenToWrite(folder_, 0));
    }
    return action(*database_);
  }

  // After a failed write, RocksDB takes no more until it is opened again.
  absl::Status CloseOnFailure(absl::Status status) {
    if (status.ok()) return status;
    const std::scoped_lock lock(database_mutex_);
    database_.reset();
    return status;
  }

  void TrimOnRequest(const std::stop_token& stop) {
    for (; !stop.stop_requested(); std::this_thread::sleep_for(kPollEvery)) {
      const absl::StatusOr<std::string> request = ReadFile(TrimRequest(folder_));
      Sequence through = 0;
      int64_t keep = 0;
      if (!request.ok() || !(std::istringstream(*request) >> through >> keep)) continue;
      const absl::Status status = Trim(through, seconds(keep));
      std::error_code ignored;
      if (status.ok() && ReadFile(TrimRequest(folder_)) == request)
        std::filesystem::remove(TrimRequest(folder_), ignored);
    }
  }

  const Path folder_;
  const File lock_;
  std::shared_mutex database_mutex_;
  std::unique_ptr<LogDatabase> database_;  // Null after a failure.
  std::mutex append_mutex_;
  std::optional<Sequence> last_;  // Unknown after a failure.
  std::jthread trimmer_{[this](const std::stop_token& stop) { TrimOnRequest(stop); }};
};

// It opens the database for each call, and so holds no deleted file open.
class IndexersLog final : public ChangeLog {
 public:
  explicit IndexersLog(Path folder) : folder_(std::move(folder)) {}

  absl::StatusOr<Sequence> Append(std::string_view /*changes*/, uint32_t /*count*/) override {
    return FailedPrecondition("only its server appends to an embedded log; send it the changes");
  }

  absl::StatusOr<LogBounds> Bounds() override {
    ASSIGN_OR_RETURN(const auto log, Open());
    return log->Bounds();
  }

  bool AwaitOthers(std::chrono::milliseconds /*timeout*/) override { return true; }

  absl::Status Trim(Sequence through, seconds keep) override {
    const Path request = TrimRequest(folder_);
    std::error_code ignored;
    bool has_asked = false;
    for (const auto end = steady_clock::now() + kWaitForTrim; steady_clock::now() < end;
         std::this_thread::sleep_for(kPollEvery)) {
      if (has_asked && !std::filesystem::exists(request, ignored)) return absl::OkStatus();
      ASSIGN_OR_RETURN(const std::optional<File> lock, TryToOwn(folder_));
      if (lock) {
        std::filesystem::remove(request, ignored);
        ASSIGN_OR_RETURN(const auto log, LogDatabase::OpenToWrite(folder_, 0));
        return log->Trim(through, keep);
      }
      if (!std::exchange(has_asked, true))
        RETURN_IF_ERROR(ReplaceFile(request, fmt::format("{} {}\n", through, keep.count())));
    }
    return Unavailable(
        "the server has not trimmed the change log; see its log, or stop it and prune again");
  }

 private:
  absl::Status Scan(Sequence after, const Visitor& visit) override {
    ASSIGN_OR_RETURN(const auto log, Open());
    return log->Scan(after, visit);
  }

  // A torn last record takes a writer to drop, and a server that is running has done that.
  absl::StatusOr<std::unique_ptr<LogDatabase>> Open() const {
    auto log = LogDatabase::OpenToRead(folder_);
    if (!absl::IsDataLoss(log.status())) return log;
    ASSIGN_OR_RETURN(const std::optional<File> lock, TryToOwn(folder_));
    if (lock) RETURN_IF_ERROR(LogDatabase::OpenToWrite(folder_, 0).status());
    return LogDatabase::OpenToRead(folder_);
  }

  const Path folder_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<ChangeLog>> OpenEmbeddedLog(const Path& folder, Sequence start) {
  std::error_code error;
  std::filesystem::create_directory(folder, error);
  if (error)
    return At("--changes embedded needs to write", FileError("create", folder, error.value()));
  for (const auto end = steady_clock::now() + kWaitForOwner; steady_clock::now() < end;
       std::this_thread::sleep_for(kPollEvery)) {
    ASSIGN_OR_RETURN(std::optional<File> lock, TryToOwn(folder));
    if (!lock) continue;
    ASSIGN_OR_RETURN(auto database, LogDatabase::OpenToWrite(folder, start));
    return std::make_unique<ServersLog>(folder, *std::move(lock), std::move(database));
  }
  return FailedPrecondition(
      "another process is writing to the change log in {}; replicas need --changes "
      "postgresql://...",
      folder.string());
}

absl::StatusOr<std::unique_ptr<ChangeLog>> OpenEmbeddedLogBesideServer(const Path& folder) {
  if (!LogDatabase::Exists(folder)) return nullptr;
  return std::make_unique<IndexersLog>(folder);
}

}  // namespace coterie
