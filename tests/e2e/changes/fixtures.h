#pragma once

#include <atomic>
#include <csignal>
#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "common/base/ids.h"
#include "tests/support/checks.h"
#include "tests/support/datasets.h"
#include "tests/support/postgres.h"
#include "tests/support/server.h"

namespace coterie {

// The sample, indexed, with ways to serve, change and update it.
class LiveChanges : public ::testing::Test {
 protected:
  explicit LiveChanges(const Arguments& flags = SampleTables()) : index_(flags) {}

  TestServer& Start(const Arguments& flags = {}) {
    server_.reset();
    server_ = std::make_unique<TestServer>(index_.path(), Arguments{"--changes", log_} + flags);
    return *server_;
  }
  const Client& client() const { return server_->client(); }

  static v1::ApplyChangesRequest Changes(const std::string& list) {
    return Parse<v1::ApplyChangesRequest>(R"({"changes": [)" + list + "]}");
  }
  absl::StatusOr<v1::ApplyChangesResponse> Apply(const std::string& list) const {
    return client().ApplyChanges(Changes(list));
  }

  // The response as JSON, or the error.
  std::string Ask(const std::string& method, const std::string& json) const {
    return server_->Cli({"call", method}, json).out;
  }

  Arguments Indexer(const std::string& command) const {
    return {"coterie-index", command, "--index", index_.path(), "--changes", log_};
  }

  // Why a server does not start, or nothing if it does.
  std::string Refusal(const Arguments& flags = {}) {
    try {
      Start(flags);
      return "";
    } catch (const std::runtime_error& error) {
      return error.what();
    }
  }

  void Kill() {
    server_->process().Signal(SIGKILL);
    server_->process().Wait();
    server_.reset();
  }

  Sequence Served() const { return OrThrow(client().GetIndexInfo()).sequence(); }
  bool Knows(const std::string& user) const { return server_->Cli({"lookup", user}).status == 0; }

  void UsePostgres() {
    if (postgres_ == nullptr) postgres_ = std::make_unique<TestPostgres>();
    log_ = postgres_->Url();
  }

  // The last step of an erasure.
  Arguments Erase() const {
    return Indexer("prune") + Arguments{"--keep", "1", "--keep-changes", "0"};
  }
  std::string Recover() const {
    return RunOrThrow(Indexer("recover") + Arguments{"--accept-loss"});
  }

  // Puts a copy of the folder `from` in the place of `to`.
  static void CopyOver(const std::filesystem::path& from, const std::filesystem::path& to) {
    std::filesystem::remove_all(to);
    std::filesystem::copy(from, to, std::filesystem::copy_options::recursive);
  }

  static void AwaitVersion(TestServer& server, uint32_t version) {
    server.process().Signal(SIGHUP);
    ASSERT_TRUE(Eventually([&] {
      return OrThrow(server.client().GetIndexInfo()).index_version() == version;
    })) << server.process().ErrSoFar();
  }

  // Runs a command of the indexer, and waits until the server has followed.
  std::string Publish(const std::string& command) {
    const std::string out = RunOrThrow(Indexer(command));
    if (server_ != nullptr) AwaitVersion(*server_, index_.Manifest().index_version());
    return out;
  }

  // A build into the same folder, beside the log.
  Arguments Builder(const Arguments& flags) const {
    return Arguments{"coterie-index", "build", "--out", index_.path(), "--changes", log_} + flags;
  }
  void Build(const Arguments& flags) {
    RunOrThrow(Builder(flags));
    if (server_ != nullptr) AwaitVersion(*server_, index_.Manifest().index_version());
  }

  BuiltIndex index_;
  std::string log_ = "embedded";
  std::unique_ptr<TestPostgres> postgres_;
  std::unique_ptr<TestServer> server_;
};

// Calls that each add one user with a name and three interests, to tell a call that is half there.
class NumberedCalls {
 public:
  static v1::ApplyChangesRequest Call(int number) {
    const std::string id = fmt::format("call-{}", number);
    v1::ApplyChangesRequest request;
    request.add_changes()->mutable_user()->set_id(id);
    for (const char* item : {"a1", "a2", "a3"}) {
      v1::Change::Interest& interest = *request.add_changes()->mutable_interest();
      interest.set_user_id(id);
      interest.set_item_id(item);
    }
    return request;
  }

  // Call n is of the user call-n. Thread-safe.
  absl::Status Send(const Client& client) {
    const int number = next_++;
    RETURN_IF_ERROR(client.ApplyChanges(Call(number)).status());
    const std::scoped_lock lock(mutex_);
    acknowledged_.push_back(number);
    return absl::OkStatus();
  }

  // `index` has been updated since the last call.
  void ExpectAllAreWholeIn(const BuiltIndex& index) const {
    std::map<std::string, int> rows;
    for (const std::string table : {"users", "interests"}) {
      for (const auto& row : index.Export(table)) {
        if (row[0].starts_with("call-")) ++rows[row[0]];
      }
    }
    for (const auto& [id, count] : rows) EXPECT_EQ(count, Call(0).changes_size()) << id;
    EXPECT_THAT(acknowledged_, Not(IsEmpty()));
    for (const int number : acknowledged_)
      ASSERT_TRUE(rows.contains(fmt::format("call-{}", number))) << number;
  }

 private:
  std::atomic<int> next_ = 0;
  std::mutex mutex_;
  std::vector<int> acknowledged_;
};

// Tables that are quick to index.
inline Arguments InterestsAlone() {
  return {"--interests", SamplePath("interests"), "--stages", "text"};
}

// For tests that need PostgreSQL, and start with the embedded log.
class WithPostgres : public LiveChanges {
 protected:
  explicit WithPostgres(const Arguments& flags = InterestsAlone()) : LiveChanges(flags) {}

  void SetUp() override {
    if (!TestPostgres::IsInstalled()) GTEST_SKIP() << "PostgreSQL is not installed";
  }

  NumberedCalls calls_;
};

}  // namespace coterie
