#include "storage/log/embedded/embedded_log.h"

#include <mutex>
#include <optional>
#include <shared_mutex>
#include <sstream>
#include <thread>

#include "common/base/status.h"
#include "storage/database/encoding.h"
#include "storage/files/digest.h"
#include "storage/log/embedded/log_database.h"
#include "storage/log/embedded/log_folder.h"

namespace coterie {
namespace {

using std::chrono::seconds;
using std::chrono::steady_clock;

constexpr auto kPollEvery = std::chrono::milliseconds(50);
constexpr seconds kWaitForTrim(600);

class ServersLog final : public ChangeLog {
 public:
  ServersLog(LogPlace place, LogFolder folder, File lock, std::unique_ptr<LogDatabase> database)
      : ChangeLog(std::move(place)),
        folder_(std::move(folder)),
        lock_(std::move(lock)),
        database_(std::move(database)) {}

  // Nobody else appends, and opening has checked what is known, so neither argument can matter.
  absl::StatusOr<LogPosition> Append(const LogPosition& /*known*/, std::string_view changes,
                                     uint32_t count, Deadline /*deadline*/) override {
    const std::scoped_lock lock(append_mutex_);
    if (!end_) {
      ASSIGN_OR_RETURN(end_, PositionAt(UINT64_MAX));
    }
    const LogPosition before = *std::exchange(end_, std::nullopt);
    // Times tell what a version lacks, so they rise even if the clock is set back.
    const LogTime time = std::max(LogTimeNow(), before.time + LogTime::duration(1));
    const LogEntry entry{before.sequence + 1, before.sequence + count, time, std::string(changes)};
    RETURN_IF_ERROR(Write([&](LogDatabase& log) { return log.Put(entry); }));
    end_ = entry.end();
    return entry.end();
  }

  absl::StatusOr<LogState> Inspect() override {
    return Use([](LogDatabase& log) { return log.Inspect(); });
  }

  absl::Status ReplaceHeader(uint64_t /*revision*/, const stored::LogHeader& header) override {
    return Write([&](LogDatabase& log) { return log.PutHeader(header); });
  }

  void AwaitOthers(std::chrono::milliseconds timeout) override {
    std::this_thread::sleep_for(timeout);
  }

  absl::StatusOr<Leftovers> Trim(Sequence through, seconds keep) override {
    RETURN_IF_ERROR(Write([&](LogDatabase& log) { return log.Trim(through, keep); }));
    RETURN_IF_ERROR(folder_.EraseReplaced(keep));
    return Leftovers();
  }

 private:
  absl::StatusOr<bool> Scan(Sequence from, uint32_t count, const Visitor& visit) override {
    return Use([&](LogDatabase& log) { return log.Scan(from, count, visit); });
  }

  template <typename Action>
  std::invoke_result_t<Action, LogDatabase&> Use(Action action) {
    if (const std::shared_lock lock(database_mutex_); database_ != nullptr)
      return action(*database_);
    const std::scoped_lock lock(database_mutex_);
    if (database_ == nullptr) {
      ASSIGN_OR_RETURN(database_, LogDatabase::OpenToWrite(folder_.path()));
    }
    return action(*database_);
  }

  // After a failed write, RocksDB takes no more until it is opened again.
  template <typename Action>
  absl::Status Write(Action action) {
    absl::Status status =
        Use([&](LogDatabase& log) { return log.can_write().ok() ? action(log) : log.can_write(); });
    if (status.ok()) return status;
    const std::scoped_lock lock(database_mutex_);
    database_.reset();
    return status;
  }

  void TrimOnRequest(const std::stop_token& stop) {
    for (; !stop.stop_requested(); std::this_thread::sleep_for(kPollEvery)) {
      const absl::StatusOr<std::string> request = ReadFile(folder_.trim_request());
      Sequence through = 0;
      int64_t keep = 0;
      if (!request.ok() || !(std::istringstream(*request) >> through >> keep)) continue;
      if (Trim(through, seconds(keep)).ok() && ReadFile(folder_.trim_request()) == request)
        RemoveAll(folder_.trim_request()).IgnoreError();
    }
  }

  const LogFolder folder_;
  const File lock_;
  std::shared_mutex database_mutex_;
  std::unique_ptr<LogDatabase> database_;  // Null after a failure.
  std::mutex append_mutex_;
  std::optional<LogPosition> end_;  // Unknown after a failure.
  std::jthread trimmer_{[this](const std::stop_token& stop) { TrimOnRequest(stop); }};
};

// It reads the log as of its first look, and looks again after it has changed it.
class IndexersLog final : public ChangeLog {
 public:
  IndexersLog(LogPlace place, LogFolder folder)
      : ChangeLog(std::move(place)), folder_(std::move(folder)) {}

  absl::StatusOr<LogPosition> Append(const LogPosition& /*known*/, std::string_view /*changes*/,
                                     uint32_t /*count*/, Deadline /*deadline*/) override {
    return FailedPrecondition("only its server appends to an embedded log; send it the changes");
  }

  absl::StatusOr<LogState> Inspect() override {
    ASSIGN_OR_RETURN(const auto log, Reader());
    return log->Inspect();
  }

  // A server does that itself, for each version that it serves.
  absl::Status ReplaceHeader(uint64_t /*revision*/, const stored::LogHeader& /*header*/) override {
    return absl::PermissionDeniedError("only its server writes an embedded log's header");
  }

  absl::StatusOr<stored::Removals> ReadRemovals() override {
    stored::Removals removals;
    const absl::StatusOr<std::string> bytes = ReadFile(folder_.removals());
    if (absl::IsNotFound(bytes.status())) return removals;
    RETURN_IF_ERROR(bytes.status());
    std::string_view rest = *bytes;
    uint32_t checksum = 0;
    if (Take(rest, checksum) && checksum == Crc32(rest) &&
        removals.ParseFromString(std::string(rest)))
      return removals;
    return DataLoss(
        "{} is damaged; restore it, or run `coterie-index prune` beside the published version",
        folder_.removals().string());
  }

  absl::Status WriteRemovals(const stored::Removals& removals) override {
    const std::string bytes = removals.SerializeAsString();
    return ReplaceFile(folder_.removals(), std::string(BytesOf(Crc32(bytes))).append(bytes));
  }

  void AwaitOthers(std::chrono::milliseconds /*timeout*/) override {}

  absl::StatusOr<Leftovers> Trim(Sequence through, seconds keep) override {
    const std::scoped_lock lock(mutex_);
    reader_.reset();
    const Path request = folder_.trim_request();
    std::error_code ignored;
    bool has_asked = false;
    for (const auto end = steady_clock::now() + kWaitForTrim; steady_clock::now() < end;
         std::this_thread::sleep_for(kPollEvery)) {
      if (has_asked && !std::filesystem::exists(request, ignored)) return Leftovers();
      ASSIGN_OR_RETURN(std::optional<File> owner, folder_.TryToOwn());
      if (owner) {
        RETURN_IF_ERROR(RemoveAll(request));
        ASSIGN_OR_RETURN(auto database, LogDatabase::OpenToWrite(folder_.path()));
        return ServersLog(place(), folder_, *std::move(owner), std::move(database))
            .Trim(through, keep);
      }
      if (!std::exchange(has_asked, true))
        RETURN_IF_ERROR(ReplaceFile(request, fmt::format("{} {}\n", through, keep.count())));
    }
    return Unavailable(
        "the server has not trimmed the change log; see its log, or stop it and prune again");
  }

 private:
  absl::StatusOr<bool> Scan(Sequence from, uint32_t count, const Visitor& visit) override {
    ASSIGN_OR_RETURN(const auto log, Reader());
    return log->Scan(from, count, visit);
  }

  absl::StatusOr<std::shared_ptr<const LogDatabase>> Reader() {
    const std::scoped_lock lock(mutex_);
    if (reader_ == nullptr) {
      ASSIGN_OR_RETURN(reader_, Open());
    }
    return reader_;
  }

  // It takes the owner to drop a torn last record, and a server that is running has done that.
  absl::StatusOr<std::unique_ptr<LogDatabase>> Open() const {
    auto log = LogDatabase::OpenToRead(folder_.path());
    if (!absl::IsDataLoss(log.status())) return log;
    ASSIGN_OR_RETURN(const std::optional<File> owner, folder_.TryToOwn());
    if (owner) {
      RETURN_IF_ERROR(folder_.FinishInstall());
      RETURN_IF_ERROR(LogDatabase::OpenToWrite(folder_.path()).status());
    }
    return LogDatabase::OpenToRead(folder_.path());
  }

  const LogFolder folder_;
  std::mutex mutex_;
  std::shared_ptr<const LogDatabase> reader_;
};

class RecoverableEmbeddedLog final : public RecoverableLog {
 public:
  RecoverableEmbeddedLog(LogFolder folder, File lock)
      : folder_(std::move(folder)), lock_(std::move(lock)) {}

  absl::StatusOr<LogContents> Salvage() override {
    RETURN_IF_ERROR(folder_.FinishInstall());
    return folder_.Salvage();
  }
  absl::Status Replace(const LogContents& whole) override { return folder_.Install(whole); }

 private:
  const LogFolder folder_;
  const File lock_;
};

}  // namespace

bool HasEmbeddedLog(const Path& index) { return LogFolder(index).HasLog(); }

absl::StatusOr<std::unique_ptr<ChangeLog>> OpenEmbeddedLog(const LogPlace& place, const Path& index,
                                                           const LogBeginning& beginning) {
  const LogFolder folder(index);
  ASSIGN_OR_RETURN(File lock, folder.Own());
  RETURN_IF_ERROR(folder.FinishInstall());
  if (!folder.HasLog()) {
    ASSIGN_OR_RETURN(const LogState state, beginning());
    RETURN_IF_ERROR(folder.Install(LogContents::Beginning(state)));
  }
  ASSIGN_OR_RETURN(auto database, LogDatabase::OpenToWrite(folder.path()));
  return std::make_unique<ServersLog>(place, folder, std::move(lock), std::move(database));
}

std::unique_ptr<ChangeLog> OpenEmbeddedLogBesideServer(const LogPlace& place, const Path& index) {
  return HasEmbeddedLog(index) ? std::make_unique<IndexersLog>(place, LogFolder(index)) : nullptr;
}

absl::StatusOr<std::unique_ptr<RecoverableLog>> OpenEmbeddedLogToRecover(const Path& index) {
  ASSIGN_OR_RETURN(File lock, LogFolder(index).Own());
  return std::make_unique<RecoverableEmbeddedLog>(LogFolder(index), std::move(lock));
}

absl::Status EraseEmbeddedLog(const Path& index) {
  ASSIGN_OR_RETURN(const File lock, LogFolder(index).Own());
  return LogFolder(index).EraseAll();
}

}  // namespace coterie
