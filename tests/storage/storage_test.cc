#include <cstring>
#include <filesystem>
#include <sstream>
#include <utility>

#include "common/containers/dictionary.h"
#include "common/layout/names.h"
#include "common/layout/tree_layout.h"
#include "storage/database/encoding.h"
#include "storage/format1/arc_list.h"
#include "storage/tables/tables.h"
#include "storage/tables/view_io.h"
#include "storage/versions/index_folder.h"
#include "storage/versions/publisher.h"
#include "storage/versions/verify.h"
#include "tests/support/checks.h"
#include "tests/support/random_graphs.h"
#include "tests/support/temp_folder.h"
#include "tests/support/thread_ranks.h"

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
      RETURN_IF_ERROR(WriteCatalog(publisher->database(), kind,
                                   LayOutCatalog(Borrow(ids.strings()), Borrow(names))));
    }
    Descriptions descriptions{.item_classes = MakeGraph(items, {})};
    descriptions.texts[Kind::kItems].offsets = std::vector<uint64_t>(items + 1);
    RETURN_IF_ERROR(WriteDescriptions(publisher->database(), descriptions));
    if (fill) RETURN_IF_ERROR(fill(publisher->database()));
    v1::Manifest manifest;
    manifest.set_items(items);
    return publisher->Publish(manifest);
  }

  TempFolder folder_;
  Path index_ = folder_ / "index";
  Random random_{1};
};

absl::Status WriteAll(DatabaseWriter& database, const TreeIndex& index) {
  RETURN_IF_ERROR(WriteView(database, "items.graph", index.graph));
  RETURN_IF_ERROR(WriteView<LinkedTree>(database, "items.tree", index));
  RETURN_IF_ERROR(WriteView(database, "items.embedding", index.vectors));
  return WriteView(database, "items.tree.embedding", index.summaries);
}

TreeIndex RandomIndex(uint32_t vertices, Random& random) {
  const CommunityTree tree = RandomTree(vertices, random);
  return SummarizeTree(Linked(RandomUndirectedGraph(vertices, 2 * vertices, random), tree),
                       Quantize(RandomMatrix(vertices, 16, random), tree.order));
}

TEST_F(Storage, ViewsComeBackAsTheyWentInAndOutliveTheirFiles) {
  const TreeIndex index = RandomIndex(5000, random_);
  ASSERT_OK(Publish(5000, [&](DatabaseWriter& database) { return WriteAll(database, index); }));
  std::optional<IndexVersion> version = OpenCurrentVersion(index_).value();
  const TreeIndex read = ReadGraphTables(*version, Kind::kItems)->tree_index.value();
  const Catalog catalog = ReadCatalog(*version, Kind::kItems).value();
  EXPECT_TRUE(Fails(ReadGraphTables(*version, Kind::kUsers), Code::kFailedPrecondition, "--links"));
  version.reset();
  fs::remove_all(index_);

  EXPECT_TRUE(std::ranges::equal(read.vectors.codes, index.vectors.codes));
  EXPECT_TRUE(std::ranges::equal(read.summaries.sums, index.summaries.sums));
  EXPECT_EQ(ToGraph(read.graph.links), ToGraph(index.graph.links));
  EXPECT_TRUE(std::ranges::equal(read.tree.leaves(), index.tree.leaves()));
  EXPECT_TRUE(std::ranges::equal(read.tree.ranges, index.tree.ranges));
  EXPECT_EQ(catalog.name(catalog.ids.Find("42").value()), "item 42");
  EXPECT_EQ(catalog.ids.Find("5000"), std::nullopt);
}

// The file that /proc/self/maps has at `address`, or nothing for the heap.
std::string FileAt(const void* address) {
  std::istringstream maps(ReadText("/proc/self/maps"));
  for (std::string line; std::getline(maps, line);) {
    const auto at = reinterpret_cast<uintptr_t>(address);
    if (std::stoul(line, nullptr, 16) <= at &&
        at < std::stoul(line.substr(line.find('-') + 1), nullptr, 16))
      return line.substr(std::min(line.find('/'), line.size()));
  }
  return "";
}

TEST_F(Storage, ArraysOfAnySizeAreReadInPlace) {
  std::map<std::string, std::vector<std::byte>> arrays;
  // Around a page, the sizes at which a varint grows, and a chunk.
  for (const size_t edge :
       {size_t{1}, kPageBytes, 3 * kPageBytes, 511 * kPageBytes, 2 * kChunkBytes}) {
    for (const size_t size : {edge - 1, edge, edge + 1}) {
      std::vector<std::byte>& bytes = arrays[std::to_string(size)] = std::vector<std::byte>(size);
      for (size_t i = 0; i < size; i += 1 + (size / 5000))
        bytes[size - 1 - i] = std::byte(random_.Next());
    }
  }
  TableArrays parts;
  for (const auto& [name, bytes] : arrays) parts[name] = PartOfArray(Borrow(bytes));
  const auto fill = [&](TableWriter& table) {
    for (const auto& [name, bytes] : arrays)
      table.PutArray(name, Prefix(std::span(bytes), kChunkBytes));
  };
  ASSERT_OK(Publish(1, [&](DatabaseWriter& database) {
    RETURN_IF_ERROR(database.WriteArrays("mapped", parts, SingleProcess()));
    return database.WriteTable("misplaced", fill, Layout::kCompressed);
  }));
  const IndexVersion version = OpenCurrentVersion(index_).value();
  for (const std::string table : {"mapped", "misplaced"}) {
    for (const auto& [name, bytes] : arrays) {
      const Array<std::byte> read = version.database->table(table)->MapArray(name).value();
      ASSERT_EQ(read.size(),
                table == "mapped" ? bytes.size() : std::min(bytes.size(), kChunkBytes));
      EXPECT_TRUE(read.empty() || std::memcmp(read.data(), bytes.data(), read.size()) == 0) << name;
      EXPECT_EQ(FileAt(read.data()).ends_with(".sst"),
                table == "mapped" && bytes.size() >= kPageBytes)
          << name;
    }
  }
}

TEST_F(Storage, OnePassOverTheFilesHasReadahead) {
  ASSERT_OK(Publish(1));
  const auto database =
      Database::Open(DatabaseFolder(VersionFolder(index_, 1)), /*cache_bytes=*/std::nullopt);
  ASSERT_OK(database.status());
  std::vector<std::string> flags;
  std::istringstream maps(ReadText("/proc/self/smaps"));
  bool is_table = false;
  for (std::string line; std::getline(maps, line);) {
    is_table |= line.ends_with(".sst");
    if (line.starts_with("VmFlags:") && std::exchange(is_table, false)) flags.push_back(line);
  }
  ASSERT_FALSE(flags.empty());
  // The kernel's mark for random reads.
  EXPECT_THAT(flags, ::testing::Each(::testing::Not(::testing::HasSubstr(" rr"))));
}

TEST_F(Storage, RanksWriteTheSameTableAsOneProcessWhateverTheirParts) {
  // Each page of an array starts with its own offset, so none needs to be held.
  const auto part = [](uint64_t begin, uint64_t end) {
    return ArrayPart{end - begin, [=](uint64_t offset, std::span<std::byte> out) {
                       std::memset(out.data(), 0, out.size());
                       for (uint64_t i = 0, at = begin + offset; i < out.size();
                            i += kPageBytes, at += kPageBytes)
                         std::memcpy(&out[i], &at, sizeof(at));
                     }};
  };
  // Parts that are empty, that lie within another's chunk, and that span chunks.
  const std::map<std::string, std::vector<uint64_t>> pages = {
      {"huge", {0, 9000, 9001, (kHugeArrayBytes / kPageBytes) + 1}},
      {"large", {0, 0, 3000, 5000}},
      {"small", {0, 1, 2, 3}}};
  const auto publish_on = [&](uint32_t ranks) {
    return Publish(1, [&](DatabaseWriter& database) {
      return OnThreadRanks(ranks, [&](Communicator& communicator) {
        const uint32_t rank = communicator.rank();
        const auto joined =
            DatabaseWriter::Join(rank == 0 ? &database : nullptr, communicator).value();
        TableArrays arrays;
        for (const auto& [name, bounds] : pages)
          arrays[name] = part(kPageBytes * bounds[rank],
                              kPageBytes * (ranks == 1 ? bounds.back() : bounds[rank + 1]));
        return (rank == 0 ? database : *joined).WriteArrays("divided", arrays, communicator);
      })[0];
    });
  };
  ASSERT_OK(publish_on(1));
  const uint32_t alone = StampOf(OpenCurrentVersion(index_)->manifest).fingerprint;
  fs::remove_all(index_);
  ASSERT_OK(publish_on(3));
  const IndexVersion version = OpenCurrentVersion(index_).value();
  EXPECT_EQ(StampOf(version.manifest).fingerprint, alone);
  for (const auto& [name, bounds] : pages) {
    const Array<std::byte> read = version.database->table("divided")->MapArray(name).value();
    ASSERT_EQ(read.size(), kPageBytes * bounds.back());
    EXPECT_TRUE(FileAt(&read.back()).ends_with(".sst"));
    for (uint64_t at = 0; at < read.size(); at += kPageBytes)
      ASSERT_EQ(std::memcmp(&read[at], &at, sizeof(at)), 0) << at;
  }
}

TEST_F(Storage, RefusesAViewWithANumberOutOfRange) {
  const TreeIndex sound = RandomIndex(300, random_);
  const auto spoil = []<typename T>(Array<T>& array, T value) {
    std::vector<T> values(array.begin(), array.end());
    values[0] = value;
    array = values;
  };
  const std::vector<std::function<void(TreeIndex&)>> faults = {
      [&](TreeIndex& index) { spoil(index.graph.links.entries, Arc{300}); },
      [&](TreeIndex& index) { spoil(index.graph.links.entries, Arc{0, NAN}); },
      [&](TreeIndex& index) { spoil(index.graph.links.offsets, uint64_t{1}); },
      [&](TreeIndex& index) { spoil(index.graph.by_popularity, 300U); },
      [&](TreeIndex& index) { spoil(index.tree.ranges, Range{0, 299}); },
      [&](TreeIndex& index) { spoil(index.tree.leaf_nodes, 0U); },

      [&](TreeIndex& index) { spoil(index.summaries.rows, kNone); },
      [&](TreeIndex& index) { index.vectors.dimensions = 32; }};
  for (const auto& fault : faults) {
    TreeIndex index = sound;
    fault(index);
    EXPECT_TRUE(
        Fails(Publish(300, [&](DatabaseWriter& database) { return WriteAll(database, index); }),
              Code::kDataLoss, "out of range"));
  }
}

TEST_F(Storage, ATableMayBeEmpty) {
  ASSERT_OK(Publish(1, [](DatabaseWriter& database) { return WriteInterests(database, {}); }));
  EXPECT_EQ(ReadInterests(OpenCurrentVersion(index_).value())->size(), 0);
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
    return WriteAll(database, RandomIndex(4, random_));
  };
  EXPECT_TRUE(Fails(Publish(3, wrong_size), Code::kDataLoss, "items.embedding"));
  EXPECT_EQ(CurrentVersion(index_).value(), 1);
  EXPECT_EQ(std::distance(fs::directory_iterator(index_), {}),
            4);  // The version, CURRENT and the two locks.
}

TEST_F(Storage, OneBuildAtATime) {
  const auto first = Publisher::Begin(index_);
  ASSERT_OK(first);
  EXPECT_TRUE(Fails(Publisher::Begin(index_), Code::kUnavailable, "another coterie-index"));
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
  const std::string bytes = std::string{3, 1, 6, 0}.append(BytesOf(0.5F));
  EXPECT_THAT(DecodeArcs(bytes, 10).value(), ElementsAre(Arc{3, 1}, Arc{9, 0.5}));
  EXPECT_TRUE(Fails(DecodeArcs(bytes, 9), Code::kDataLoss, "out of range"));
  EXPECT_TRUE(
      Fails(DecodeArcs(bytes.substr(0, bytes.size() - 1), 10), Code::kDataLoss, "cut short"));
}

}  // namespace
}  // namespace coterie
