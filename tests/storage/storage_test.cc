#include <filesystem>

#include "storage/arc_list.h"
#include "storage/index_folder.h"
#include "storage/publisher.h"
#include "storage/tables.h"
#include "storage/verify.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"
#include "tests/support/temp_folder.h"

namespace coterie {
namespace {

namespace fs = std::filesystem;

class Storage : public ::testing::Test {
 protected:
  // Publishes a version with `items` items, and whatever `fill` adds.
  absl::Status Publish(uint32_t items,
                       const std::function<absl::Status(DatabaseWriter&)>& fill = nullptr) {
    ASSIGN_OR_RETURN(const std::unique_ptr<Publisher> publisher, Publisher::Begin(index_));
    for (const Kind kind : kAllKinds) {
      Dictionary ids;
      StringList names;
      for (uint32_t i = 0; kind == Kind::kItems && i < items; ++i) {
        ids.Add(std::to_string(i));
        names.Add("item " + std::to_string(i));
      }
      RETURN_IF_ERROR(CatalogTable::Write(publisher->database(), kind, MakeCatalog(ids, names)));
    }
    if (fill) RETURN_IF_ERROR(fill(publisher->database()));
    v1::Manifest manifest;
    manifest.set_items(items);
    return publisher->Publish(manifest);
  }

  TempFolder folder_;
  Path index_ = folder_ / "index";
  Random random_{1};
};

TEST_F(Storage, TablesComeBackAsTheyWentIn) {
  // Enough rows that the vectors span several chunks.
  const Matrix vectors = RandomMatrix(5000, 128, random_);
  const Graph graph = RandomUndirectedGraph(5000, 9000, random_);
  const CommunityTree tree = RandomTree(5000, random_);
  const Graph interests =
      MakeGraph(3, std::vector<Edge>{{0, 7, 2}, {0, 4999, 0.25}, {2, 0, 1e20F}});
  ASSERT_OK(Publish(5000, [&](DatabaseWriter& database) {
    RETURN_IF_ERROR(EmbeddingTable::Write(database, Kind::kItems, vectors));
    RETURN_IF_ERROR(GraphTable::Write(database, Kind::kItems, graph, std::vector<float>(5000, 1)));
    RETURN_IF_ERROR(TreeTable::Write(database, Kind::kItems, tree));
    return InterestsTable::Write(database, interests);
  }));

  const IndexVersion version = OpenCurrentVersion(index_).value();
  EXPECT_TRUE(
      std::ranges::equal(EmbeddingTable::Read(version, Kind::kItems)->values(), vectors.values()));
  EXPECT_EQ(GraphTable::Read(version, Kind::kItems)->undirected, graph);
  const CommunityTree read = TreeTable::Read(version, Kind::kItems).value();
  EXPECT_TRUE(std::ranges::equal(read.leaves(), tree.leaves()));
  for (Node node = 0; node < tree.node_count(); ++node)
    ASSERT_EQ(read.range(node), tree.range(node));
  EXPECT_EQ(CatalogTable::Read(version, Kind::kItems)->name(42), "item 42");
  for (uint32_t user = 0; user < 3; ++user) {
    EXPECT_TRUE(std::ranges::equal(InterestsTable::Read(version)->Get(UserId{user}).value(),
                                   interests[user]));
  }
  EXPECT_FALSE(Has<TreeTable>(version, Kind::kUsers));
}

TEST_F(Storage, ATableMayBeEmpty) {
  ASSERT_OK(
      Publish(1, [](DatabaseWriter& database) { return InterestsTable::Write(database, {}); }));
  const IndexVersion version = OpenCurrentVersion(index_).value();
  EXPECT_THAT(InterestsTable::Read(version)->Get(UserId{0}).value(), IsEmpty());
}

TEST_F(Storage, EachBuildIsANewVersionAndOldOnesStay) {
  EXPECT_TRUE(Fails(OpenCurrentVersion(index_), Code::kNotFound, "coterie-index build"));
  ASSERT_OK(Publish(1));
  ASSERT_OK(Publish(2));
  EXPECT_EQ(OpenCurrentVersion(index_)->manifest.index_version(), 2);
  EXPECT_EQ(OpenVersion(VersionFolder(index_, 1))->manifest.items(), 1);
}

TEST_F(Storage, AVersionThatDoesNotVerifyIsNotPublished) {
  ASSERT_OK(Publish(3));
  const auto wrong_size = [&](DatabaseWriter& database) {
    return TreeTable::Write(database, Kind::kItems, RandomTree(4, random_));
  };
  EXPECT_TRUE(Fails(Publish(3, wrong_size), Code::kDataLoss, "items.tree"));
  EXPECT_EQ(CurrentVersion(index_).value(), 1);
  EXPECT_EQ(std::distance(fs::directory_iterator(index_), {}),
            3);  // The version, CURRENT and LOCK.
}

TEST_F(Storage, OneBuildAtATime) {
  const auto first = Publisher::Begin(index_);
  ASSERT_OK(first);
  EXPECT_TRUE(Fails(Publisher::Begin(index_), Code::kFailedPrecondition, "another coterie-index"));
  EXPECT_TRUE(fs::exists(index_ / ".building"));
}

TEST_F(Storage, LeavesAForeignCurrentFileAlone) {
  fs::create_directory(index_);
  WriteText(index_ / "CURRENT", "MANIFEST-000005\n");
  EXPECT_TRUE(Fails(Publish(1), Code::kDataLoss, "should name a version"));
  EXPECT_EQ(ReadText(index_ / "CURRENT"), "MANIFEST-000005\n");
}

TEST_F(Storage, DamageToAnyFileIsFound) {
  ASSERT_OK(Publish(100));
  int files = 0;
  for (const auto& entry : fs::recursive_directory_iterator(VersionFolder(index_, 1))) {
    if (!entry.is_regular_file() || entry.file_size() == 0) continue;
    ++files;
    const std::string whole = ReadText(entry);
    std::string flipped = whole;
    flipped[random_.Below(whole.size())] ^= 1;
    for (const std::string& damaged : {flipped, whole.substr(0, whole.size() / 2)}) {
      WriteText(entry, damaged);
      EXPECT_TRUE(
          Fails(OpenCurrentVersion(index_), Code::kDataLoss, entry.path().filename().string()));
    }
    WriteText(entry, whole);
  }
  EXPECT_GE(files, 6);
  ASSERT_OK(Verify(OpenCurrentVersion(index_).value()));
}

TEST_F(Storage, RefusesANewerFormat) {
  ASSERT_OK(Publish(1));
  v1::Manifest manifest = ReadManifest(VersionFolder(index_, 1)).value();
  manifest.set_format_version(kFormatVersion + 1);
  ASSERT_OK(WriteManifest(VersionFolder(index_, 1), manifest));
  EXPECT_TRUE(Fails(OpenCurrentVersion(index_), Code::kFailedPrecondition, "upgrade Coterie"));
}

TEST(ArcList, RefusesBrokenBytes) {
  const std::string bytes = EncodeArcs(std::vector<Arc>{{3, 1}, {9, 0.5}});
  EXPECT_THAT(DecodeArcs(bytes, 10).value(), ElementsAre(Arc{3, 1}, Arc{9, 0.5}));
  EXPECT_TRUE(Fails(DecodeArcs(bytes, 9), Code::kDataLoss, "out of range"));
  EXPECT_TRUE(
      Fails(DecodeArcs(bytes.substr(0, bytes.size() - 1), 10), Code::kDataLoss, "cut short"));
}

}  // namespace
}  // namespace coterie
