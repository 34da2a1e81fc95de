#include "storage/tables/tag_tables.h"

#include <utility>

#include "common/base/sequences.h"
#include "common/index/tag_list_cursor.h"
#include "storage/database/encoding.h"
#include "storage/format1/readers.h"
#include "storage/tables/soundness.h"
#include "storage/tables/tables.h"
#include "storage/tables/view_io.h"

namespace coterie {
namespace {

constexpr const char* kListsTable = "tags.lists";
constexpr const char* kDirectoryTable = "tags.directory";
constexpr const char* kNetworkTable = "tags.network";

std::string BlockKey(TagId tag, uint32_t hops, uint32_t block) {
  return NumberKey(Number(tag)) + static_cast<char>(hops) + NumberKey(block);
}

}  // namespace

absl::Status WriteTagNetwork(DatabaseWriter& database, const TagNetwork& network) {
  return WriteView(database, kNetworkTable, network);
}

absl::StatusOr<TagNetwork> ReadTagNetwork(const IndexVersion& version, const TagListSource& lists) {
  if (version.is_format_1()) return format1::ReadTagNetwork(version, lists);
  ASSIGN_OR_RETURN(const GivenLinks links, ReadLinks(version, Kind::kUsers));
  TagNetwork network;
  static_cast<Rows<Arc>&>(network.follows) = links.arcs;
  return MapView(version, kNetworkTable, network, [&](const TagNetwork& read) {
    return IsSound(read, EntityCounts(version.manifest));
  });
}

absl::StatusOr<TagDirectory> TagListsTable::Write(DatabaseWriter& database, uint32_t max_hops,
                                                  const std::function<void(const Sink&)>& produce) {
  std::vector<uint32_t> max_frequency;
  std::vector<uint32_t> sizes;
  const auto fill = [&](TableWriter& table) {
    produce([&](const PackedTagLists& lists) {
      const TagId tag{Size32(max_frequency)};
      max_frequency.push_back(lists.max_frequency);
      if (lists.max_frequency > 0) table.Put(NumberKey(Number(tag)), lists.head);
      for (uint32_t hops = 0; hops <= max_hops; ++hops) {
        sizes.push_back(lists.sizes[hops]);
        uint32_t block = 0;
        for (const std::string& bytes : lists.later_blocks[hops])
          table.Put(BlockKey(tag, hops, ++block), bytes);
      }
      return table.ok();
    });
  };
  RETURN_IF_ERROR(database.WriteTable(kListsTable, fill, Layout::kCompressed));
  const TagDirectory directory{
      .max_hops = max_hops, .max_frequency = std::move(max_frequency), .sizes = std::move(sizes)};
  RETURN_IF_ERROR(WriteView(database, kDirectoryTable, directory));
  return directory;
}

TagListsTable::TagListsTable(Table table, TagDirectory directory)
    : table_(table), directory_(std::move(directory)) {}

absl::StatusOr<TagListsTable> TagListsTable::Read(const IndexVersion& version) {
  if (!version.database->Has(kListsTable)) return MissingStage(version.manifest, "tags");
  ASSIGN_OR_RETURN(const Table lists, version.database->table(kListsTable));
  const auto is_sound = [&](const TagDirectory& read) {
    return IsSound(read, version.manifest.tags());
  };
  ASSIGN_OR_RETURN(TagDirectory directory,
                   version.is_format_1()
                       ? format1::ReadTagDirectory(version)
                       : MapView(version, kDirectoryTable, TagDirectory(), is_sound));
  directory.users = version.manifest.users();
  return TagListsTable(lists, std::move(directory));
}

absl::StatusOr<std::string> TagListsTable::ReadValue(const std::string& key) const {
  ASSIGN_OR_RETURN(std::optional<std::string> bytes, table_.Get(key));
  if (!bytes) return table_.Damaged("a block is missing");
  return *std::move(bytes);
}

absl::StatusOr<std::string> TagListsTable::ReadHead(TagId tag) const {
  return ReadValue(NumberKey(Number(tag)));
}

absl::StatusOr<std::string> TagListsTable::ReadBlock(TagId tag, uint32_t hops,
                                                     uint32_t block) const {
  return ReadValue(BlockKey(tag, hops, block));
}

absl::Status TagListsTable::Verify() const {
  for (uint32_t tag = 0; tag < directory_.max_frequency.size(); ++tag) {
    if (directory_.size(TagId{tag}, 0) == 0) continue;
    ASSIGN_OR_RETURN(const std::string head, ReadHead(TagId{tag}));
    for (uint32_t hops = 0; hops <= directory_.max_hops; ++hops) {
      TagListCursor cursor;
      RETURN_IF_ERROR(cursor.Open(*this, TagId{tag}, head, hops));
      while (cursor.frequency() > 0) RETURN_IF_ERROR(cursor.ReadRun([](Vertex) {}));
    }
  }
  return absl::OkStatus();
}

}  // namespace coterie
