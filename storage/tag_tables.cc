#include "storage/tag_tables.h"

#include <utility>

#include "common/base/sequences.h"
#include "common/index/tag_list_cursor.h"
#include "storage/encoding.h"
#include "storage/table_parts.h"

namespace coterie {
namespace {

struct DirectoryTable {
  static constexpr std::string_view kName = "directory";
};

std::string BlockKey(TagId tag, uint32_t hops, uint32_t block) {
  return NumberKey(Number(tag)) + static_cast<char>(hops) + NumberKey(block);
}

}  // namespace

absl::Status FollowsTable::Write(DatabaseWriter& database, Kind kind, const Graph& follows) {
  return database.WriteTable(TableName<FollowsTable>(kind),
                             [&](TableWriter& table) { PutGraph(table, "links", follows); });
}

absl::StatusOr<Graph> FollowsTable::Read(const IndexVersion& version, Kind kind) {
  ASSIGN_OR_RETURN(const Table table, OpenTable<FollowsTable>(version, kind));
  const uint32_t vertices = EntityCount(version.manifest, kind);
  return ReadGraph(table, "links", vertices, vertices);
}

absl::StatusOr<TagDirectory> TagListsTable::Write(DatabaseWriter& database, uint32_t max_hops,
                                                  const std::function<void(const Sink&)>& produce) {
  TagDirectory directory{.max_hops = max_hops};
  const auto fill = [&](TableWriter& table) {
    produce([&](const PackedTagLists& lists) {
      const TagId tag{Size32(directory.max_frequency)};
      directory.max_frequency.push_back(lists.max_frequency);
      if (lists.max_frequency > 0) table.Put(NumberKey(Number(tag)), lists.head);
      for (uint32_t hops = 0; hops <= max_hops; ++hops) {
        directory.sizes.push_back(lists.sizes[hops]);
        uint32_t block = 0;
        for (const std::string& bytes : lists.later_blocks[hops])
          table.Put(BlockKey(tag, hops, ++block), bytes);
      }
      return table.ok();
    });
  };
  RETURN_IF_ERROR(
      database.WriteTable(TableName<TagListsTable>(Kind::kTags), fill, Compression::kSmall));
  RETURN_IF_ERROR(
      database.WriteTable(TableName<DirectoryTable>(Kind::kTags), [&](TableWriter& table) {
        table.PutArray("max_frequency", directory.max_frequency);
        table.PutArray("max_hops", std::array{max_hops});
        table.PutArray("sizes", directory.sizes);
      }));
  return directory;
}

TagListsTable::TagListsTable(Table table, TagDirectory directory)
    : table_(table), directory_(std::move(directory)) {}

absl::StatusOr<TagListsTable> TagListsTable::Read(const IndexVersion& version) {
  ASSIGN_OR_RETURN(const Table lists, OpenTable<TagListsTable>(version, Kind::kTags));
  ASSIGN_OR_RETURN(const Table table, OpenTable<DirectoryTable>(version, Kind::kTags));
  ASSIGN_OR_RETURN(const std::vector<uint32_t> max_hops, ReadSized<uint32_t>(table, "max_hops", 1));
  if (max_hops[0] > kMaxTagHops) return table.Damaged("its number of hops is out of range");
  const size_t tags = version.manifest.tags();
  TagDirectory directory{.max_hops = max_hops[0], .users = version.manifest.users()};
  ASSIGN_OR_RETURN(directory.max_frequency, ReadSized<uint32_t>(table, "max_frequency", tags));
  ASSIGN_OR_RETURN(directory.sizes, ReadSized<uint32_t>(table, "sizes", tags * (max_hops[0] + 1)));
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
