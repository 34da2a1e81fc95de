#include "storage/log/embedded/embedded_log.h"

#include <filesystem>

#include "coterie/v1/changes.pb.h"
#include "storage/log/recovery.h"
#include "tests/support/checks.h"
#include "tests/support/server.h"

namespace coterie {
namespace {

namespace fs = std::filesystem;

std::string UserNumbered(int number) {
  v1::ApplyChangesRequest request;
  request.add_changes()->mutable_user()->set_id(std::to_string(number));
  return request.SerializeAsString();
}

absl::StatusOr<std::unique_ptr<ChangeLog>> OpenLog(const Path& index) {
  return OpenEmbeddedLog({}, index, [] { return LogState(); });
}

absl::StatusOr<std::vector<std::string>> ReadAll(const Path& index) {
  ASSIGN_OR_RETURN(const std::unique_ptr<ChangeLog> log, OpenLog(index));
  std::vector<std::string> entries;
  RETURN_IF_ERROR(log->Read({}, [&](const LogEntry& entry) {
    entries.emplace_back(entry.changes);
    return absl::OkStatus();
  }));
  return entries;
}

// What a recovery keeps must be what was written, in its own place.
void ExpectRecoveryKeepsOnlyTheTruth(const Path& index, const std::vector<std::string>& written) {
  const std::unique_ptr<RecoverableLog> log = OrThrow(OpenEmbeddedLogToRecover(index));
  const Recovery recovery = PlanRecovery(OrThrow(log->Salvage()), v1::Manifest(), {}, LogTimeNow());
  for (const LogEntry& entry : recovery.log.entries) {
    v1::ApplyChangesRequest changes;
    if (entry.Parse(changes).ok() && changes.changes(0).has_user()) {
      EXPECT_EQ(entry.changes, written.at(entry.first - 1));
    }
  }
}

TEST(EmbeddedLog, WithAnyByteDamagedOrAnyFileGoneIsWholeOrRefused) {
  const TempFolder folder;
  const Path whole = folder / "whole";
  const Path copy = folder / "copy";
  std::vector<std::string> written;
  // The second opening moves the first entries from the write-ahead file to a table.
  for (int opening = 0; opening < 2; ++opening) {
    const std::unique_ptr<ChangeLog> log = OrThrow(OpenLog(whole));
    for (int i = 0; i < 3; ++i)
      ASSERT_OK(log->Append({}, written.emplace_back(UserNumbered((3 * opening) + i)), 1, {}));
  }
  int refused = 0;
  for (const auto& file : fs::directory_iterator(whole / "changes")) {
    const std::string bytes = ReadText(file.path());
    const Path damaged = copy / "changes" / file.path().filename();
    // Every byte of the write-ahead file, and some of each other.
    const size_t step = damaged.extension() == ".log" ? 1 : 1 + (bytes.size() / 40);
    for (size_t at = 0; at < bytes.size() + step; at += step) {
      SCOPED_TRACE(fmt::format("{} at {}", damaged.string(), at));
      fs::remove_all(copy);
      fs::copy(whole, copy, fs::copy_options::recursive);
      std::string changed = bytes;
      if (at < bytes.size()) changed[at] ^= static_cast<char>(1 << (at % 8));
      WriteText(damaged, changed);
      if (at >= bytes.size()) fs::remove(damaged);
      const absl::StatusOr<std::vector<std::string>> read = ReadAll(copy);
      if (read.ok()) {
        ASSERT_EQ(*read, written);
        continue;
      }
      ++refused;
      ASSERT_TRUE(Fails(read, Code::kDataLoss, "coterie-index recover"));
      ExpectRecoveryKeepsOnlyTheTruth(copy, written);
    }
  }
  EXPECT_GT(refused, 200);
}

}  // namespace
}  // namespace coterie
