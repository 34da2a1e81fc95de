// Random histories in which an operator restores, moves and damages things. Whatever happens, a
// server has the model's state, or refuses and names a cure, which the test then follows.

#include <filesystem>

#include "tests/e2e/changes/fixtures.h"
#include "tests/support/model_questions.h"

namespace coterie {
namespace {

namespace fs = std::filesystem;

class Mishaps : public WithPostgres, public ::testing::WithParamInterface<int> {
 protected:
  Mishaps() : WithPostgres(SampleTables()) {}

  void Change() {
    const v1::ApplyChangesRequest changes =
        model_.Change(1 + static_cast<int>(random_.Below(30)), random_);
    sequence_ += changes.changes_size();
    ASSERT_EQ(OrThrow(client().ApplyChanges(changes)).sequence(), sequence_);
  }

  void ExpectTheModel() {
    ASSERT_EQ(Served(), sequence_);
    ExpectAnswersFit(AskerOf(client()), model_, RandomQuestions(model_, random_));
  }

  // A backup has the whole folder, and the database.
  void BackUp(const std::string& name) {
    CopyOver(index_.path(), backups_ / name);
    if (log_ != "embedded") backups_.Write(name + ".sql", postgres_->Dump());
  }
  void RestoreLog(const std::string& name) const {
    if (log_ == "embedded") {
      CopyOver(backups_ / (name + "/changes"), index_.path() + "/changes");
    } else {
      postgres_->Sql(ReadText(backups_ / (name + ".sql")));
    }
  }

  // The cure for a loss is the newest backup, or else to accept it. Returns whether there was one.
  bool StartOrMendTheLog() {
    const std::string refusal = Refusal();
    if (refusal.empty()) return false;
    EXPECT_THAT(refusal, ::testing::ContainsRegex("restor.*coterie-index recover"));
    if (random_.Chance(0.5)) {
      RestoreLog("newest");
      EXPECT_EQ(Refusal(), "");
      return true;
    }
    const bool loses = Recover().find("Lost") != std::string::npos;
    EXPECT_EQ(Refusal(), "");
    Publish("update");
    if (!loses) return true;
    model_ = ChangeModel(index_, /*is_undirected=*/false);
    const v1::ApplyChangesRequest removals = model_.RemoveAbsentItems();
    sequence_ += removals.changes_size();
    EXPECT_EQ(OrThrow(client().ApplyChanges(removals)).sequence(), sequence_);
    return true;
  }

  void PutAnOldLogBack() {
    RestoreLog("old");
    EXPECT_TRUE(StartOrMendTheLog());
  }

  void PutAnOldVersionBack() {
    const std::string newest = ReadText(index_.path() + "/CURRENT");
    const std::string old(Trim(ReadText(backups_ / "old/CURRENT")));
    CopyOver(backups_ / ("old/" + old), index_.path() + '/' + old);
    WriteText(index_.path() + "/CURRENT", old);
    const std::string refusal = Refusal();
    if (refusal.empty()) return;
    EXPECT_THAT(refusal, HasSubstr("publish a newer version"));
    RunOrThrow(Indexer("rollback") + Arguments{"--to", std::to_string(std::stoi(newest))});
    EXPECT_EQ(Refusal(), "");
  }

  void DamageAByte() {
    if (log_ == "embedded") {
      std::vector<fs::path> files;
      for (const auto& file : fs::directory_iterator(index_.path() + "/changes")) {
        if (file.is_regular_file() && file.file_size() > 0) files.push_back(file.path());
      }
      std::ranges::sort(files);
      const fs::path file = files[random_.Below(files.size())];
      std::string bytes = ReadText(file);
      bytes[random_.Below(bytes.size())] ^= static_cast<char>(1 << random_.Below(8));
      WriteText(file, bytes);
    } else {
      postgres_->Sql(fmt::format(
          "UPDATE coterie_changes SET changes = set_bit(changes, {0} % (8 * length(changes)), "
          "1 - get_bit(changes, {0} % (8 * length(changes)))) WHERE first_sequence = "
          "(SELECT max(first_sequence) FROM coterie_changes)",
          random_.Below(1'000'000)));
    }
    StartOrMendTheLog();
  }

  void MoveToTheOtherLog() {
    const Arguments update = Indexer("update");
    if (log_ == "embedded") {
      UsePostgres();
      postgres_->Sql("DROP TABLE IF EXISTS coterie_changes");
    } else {
      log_ = "embedded";
      fs::remove_all(index_.path() + "/changes");
    }
    EXPECT_THAT(Refusal(), HasSubstr("run `coterie-index update` on it first"));
    RunOrThrow(update);
    EXPECT_EQ(Refusal(), "");
  }

  TempFolder backups_;
  ChangeModel model_{index_, /*is_undirected=*/false};
  Random random_{static_cast<uint64_t>(GetParam())};
  Sequence sequence_ = 0;
};

TEST_P(Mishaps, EndInTheModelsStateOrInARefusalWhoseCureWorks) {
  if (GetParam() % 2 == 1) UsePostgres();
  Start();
  for (int round = 0; round < 10 && !HasFailure(); ++round) {
    Change();
    Kill();
    BackUp("old");
    Start();
    Change();
    if (random_.Chance(0.5)) Publish("update");
    if (random_.Chance(0.4)) RunOrThrow(Erase());
    Change();
    Kill();
    BackUp("newest");
    const uint32_t mishap = random_.Below(6);
    SCOPED_TRACE(fmt::format("round {}, mishap {}", round, mishap));
    if (mishap == 0) PutAnOldLogBack();
    if (mishap == 1) PutAnOldVersionBack();
    if (mishap == 2) MoveToTheOtherLog();
    if (mishap > 2) DamageAByte();
    ASSERT_NE(server_, nullptr);
    ExpectTheModel();
  }
  Publish("update");
  EXPECT_EQ(ChangeModel(index_, /*is_undirected=*/false).tables(), model_.tables());
}

INSTANTIATE_TEST_SUITE_P(Seeded, Mishaps, ::testing::Range(0, 4));

}  // namespace
}  // namespace coterie
