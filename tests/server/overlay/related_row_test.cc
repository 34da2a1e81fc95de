#include "server/overlay/views.h"
#include "server/overlay/writer.h"
#include "server/snapshot/snapshot.h"
#include "storage/log/log_position.h"
#include "tests/support/checks.h"
#include "tests/support/datasets.h"
#include "tests/support/server.h"

namespace coterie {
namespace {

std::map<std::string, float> RowOf(const Snapshot& snapshot, const std::string& item) {
  const Catalog& items = snapshot.catalog(Kind::kItems);
  std::map<std::string, float> row;
  for (const Arc& other : OrThrow(snapshot.related())->neighbors[items.Find(item).value()])
    row[std::string(items.id(other.target))] = other.weight;
  return row;
}

class LiveRows : public ::testing::Test {
 protected:
  void Like(const std::string& user, const std::string& item) {
    v1::Change::Interest& interest = *entry_.add_changes()->mutable_interest();
    interest.set_user_id(user);
    interest.set_item_id(item);
    rows_ += fmt::format("{}\t{}\t1\n", user, item);
  }
  void EndEntry() { writer_->Apply(std::exchange(entry_, {}), ToMicros(LogTimeNow())); }

  // How many rows it takes to read them all, if the work is stopped after `most`.
  int RowsToMake(int most = INT32_MAX) const {
    int made = 0;
    const auto stop = [&] { return ++made < most ? absl::OkStatus() : absl::CancelledError(""); };
    OverlayViews views(*writer_->overlay(), writer_->sequence(), stop);
    for (uint32_t item = 0; item < views.catalog(Kind::kItems).size(); ++item)
      views.RecomputedRow(item);
    EXPECT_EQ(views.interruption().ok(), made < most);
    return made;
  }

  std::string rows_ = ReadText(SamplePath("interests"));
  BuiltIndex index_{{"--interests", SamplePath("interests"), "--stages", "text"}};
  std::unique_ptr<OverlayWriter> writer_ =
      OrThrow(OverlayWriter::Create(OrThrow(Snapshot::LoadCurrent(index_.path()))->stored(), 0));
  v1::ApplyChangesRequest entry_;
};

TEST_F(LiveRows, OfItemsWithFewUsersAreThoseThatABuildGives) {
  for (int user = 1; user <= 40; ++user) Like(fmt::format("u{}", 7 * user), "debut");
  for (int user = 1; user <= 12; ++user) {
    for (const char* item : {"a9", "a20", "second"}) Like(fmt::format("new-{}", user), item);
  }
  EndEntry();
  const TempFolder folder;
  const BuiltIndex rebuilt({"--interests", folder.Write("rows", rows_), "--stages", "text"});
  const std::shared_ptr<const Snapshot> built = OrThrow(Snapshot::LoadCurrent(rebuilt.path()));
  for (const char* item : {"debut", "second", "a9", "a20"}) {
    const auto live = RowOf(Snapshot(writer_->overlay(), writer_->sequence()), item);
    const auto wanted = RowOf(*built, item);
    ASSERT_EQ(live.size(), wanted.size()) << item;
    for (const auto& [other, weight] : wanted) {
      // Of those that tie for the last place, either may be kept.
      if (live.contains(other) || wanted.size() < RelatedItems::kNeighbors) {
        EXPECT_NEAR(live.at(other), weight, 1e-5 * weight) << item << ' ' << other;
      }
    }
  }
}

TEST(LiveRowsInOrder, AreThoseThatABuildGivesWhateverOrderLikesComeIn) {
  const auto table = [](const TempFolder& folder, const std::string& more) {
    std::string rows = "user\titem\ttimestamp\n" + more;
    // Eight scattered items and then four in a row, so that the tuning chooses order.
    for (int like = 0; like < 12 * 600; ++like) {
      const auto [user, place] = std::div(like, 12);
      const int item = place < 8 ? like * like / 7 % 293 : (user + place) % 300;
      rows += fmt::format("u{}\ti{}\t{}\n", user, item, 1'700'000'000 + (2 * place));
    }
    return Arguments{"--interests", folder.Write("rows", rows), "--stages", "text"};
  };
  const TempFolder folder;
  const BuiltIndex index(table(folder, ""));
  ASSERT_GT(index.Manifest().tuning().backwards(), 0);
  const auto writer =
      OrThrow(OverlayWriter::Create(OrThrow(Snapshot::LoadCurrent(index.path()))->stored(), 0));
  v1::ApplyChangesRequest entry;
  std::string more;
  for (const int user : {5, 9, 2}) {
    v1::Change::Interest& interest = *entry.add_changes()->mutable_interest();
    interest.set_user_id(fmt::format("u{}", user));
    interest.set_item_id("debut");
    interest.mutable_time()->set_seconds(1'700'000'001 + (2 * user));
    more += fmt::format("u{}\tdebut\t{}\n", user, interest.time().seconds());
  }
  writer->Apply(entry, ToMicros(LogTimeNow()));
  const BuiltIndex rebuilt(table(folder, more));
  ASSERT_EQ(rebuilt.Manifest().tuning().backwards(), index.Manifest().tuning().backwards());
  const auto wanted = RowOf(*OrThrow(Snapshot::LoadCurrent(rebuilt.path())), "debut");
  const auto live = RowOf(Snapshot(writer->overlay(), writer->sequence()), "debut");
  ASSERT_EQ(live.size(), wanted.size());
  for (const auto& [other, weight] : wanted)
    EXPECT_NEAR(live.at(other), weight, 1e-5 * weight) << other;
  ASSERT_OK(TestServer(index.path(), {"--changes", "embedded"}).client().ApplyChanges(entry));
  RunOrThrow({"coterie-index", "update", "--index", index.path()});
  ASSERT_EQ(index.Manifest().sequence(), 3);
  EXPECT_EQ(index.Manifest().tuning().backwards(), rebuilt.Manifest().tuning().backwards());
}

TEST_F(LiveRows, AreNotRemadeForAnImportAndAreGivenUpWithTheRequest) {
  for (int item = 0; item < 2000; ++item) Like("importer", fmt::format("rare-{}", item));
  EndEntry();
  EXPECT_EQ(RowsToMake(), 0);
  for (int item = 0; item < 2000; ++item) {
    Like("steady", fmt::format("rare-{}", item));
    EndEntry();
  }
  EXPECT_EQ(RowsToMake(/*most=*/6), 6);
  EXPECT_EQ(RowsToMake(), kMaxEditsOfARelatingUser - 6);
}

TEST_F(LiveRows, AnIdThatComesAndGoesIsFoundAsOfEachSequence) {
  for (int change = 0; change < 60'000; ++change) {
    v1::Change& one = *entry_.add_changes();
    one.mutable_user()->set_id("guest");
    one.set_remove(change % 2 == 1);
  }
  EndEntry();
  const EntityChanges& users = writer_->overlay()->entities[Kind::kUsers];
  for (const Sequence sequence : {0, 1, 2, 777, 59'999, 60'000}) {
    const std::optional<uint32_t> guest = users.FindNew("guest", sequence);
    EXPECT_EQ(guest, sequence % 2 == 1 ? std::optional(users.size(sequence) - 1) : std::nullopt);
    EXPECT_EQ(users.NamedAnew("gue", 10, sequence),
              guest ? std::vector{*guest} : std::vector<uint32_t>());
  }
}

}  // namespace
}  // namespace coterie
