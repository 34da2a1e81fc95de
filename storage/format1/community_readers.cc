// Format 1's tables of interest groups, COIs, and overlapping and co-cited communities.

#include "common/base/sequences.h"
#include "common/index/tag_list_cursor.h"
#include "common/layout/coi_layout.h"
#include "common/layout/community_layout.h"
#include "common/layout/names.h"
#include "common/layout/tag_layout.h"
#include "storage/format1/arrays.h"
#include "storage/format1/readers.h"
#include "storage/tables/soundness.h"

namespace coterie::format1 {
namespace {

absl::Status ReadLevels(const Table& table, uint32_t users, CoiData& data) {
  ASSIGN_OR_RETURN(const std::vector<uint32_t> count, ReadSized<uint32_t>(table, "levels", 1));
  if (count[0] == 0 || count[0] > kMaxCoiLevels)
    return table.Damaged("its number of levels is out of range");
  for (uint32_t level = 1; level <= count[0]; ++level) {
    Clustering& cois = data.levels.emplace_back();
    ASSIGN_OR_RETURN(cois.cluster_of,
                     ReadSized<uint32_t>(table, fmt::format("level.{}", level), users));
    // COIs are numbered in the order of their first members, so none is empty.
    for (const uint32_t coi : cois.cluster_of) {
      if (coi > cois.count) return table.Damaged("its COIs are out of order");
      if (coi == cois.count) ++cois.count;
    }
    ASSIGN_OR_RETURN(data.serials.emplace_back(),
                     ReadSized<uint32_t>(table, fmt::format("serials.{}", level), cois.count));
  }
  return absl::OkStatus();
}

absl::StatusOr<TagList> ReadHolders(const TagListSource& lists, TagId tag) {
  TagList holders;
  if (lists.directory().size(tag, 0) == 0) return holders;
  ASSIGN_OR_RETURN(const std::string head, lists.ReadHead(tag));
  TagListCursor cursor;
  RETURN_IF_ERROR(cursor.Open(lists, tag, head, 0));
  while (const uint32_t frequency = cursor.frequency())
    RETURN_IF_ERROR(cursor.ReadRun([&](Vertex user) { holders.push_back({user, frequency}); }));
  return holders;
}

}  // namespace

absl::StatusOr<TagDirectory> ReadTagDirectory(const IndexVersion& version) {
  ASSIGN_OR_RETURN(const Table table, version.database->table("tags.directory"));
  ASSIGN_OR_RETURN(const std::vector<uint32_t> max_hops, ReadSized<uint32_t>(table, "max_hops", 1));
  TagDirectory directory{.max_hops = max_hops[0]};
  ASSIGN_OR_RETURN(directory.max_frequency, ReadArray<uint32_t>(table, "max_frequency"));
  ASSIGN_OR_RETURN(directory.sizes, ReadArray<uint32_t>(table, "sizes"));
  if (!IsSound(directory, version.manifest.tags()))
    return table.Damaged("its sizes are out of range");
  return directory;
}

absl::StatusOr<TagNetwork> ReadTagNetwork(const IndexVersion& version, const TagListSource& lists) {
  const uint32_t users = version.manifest.users();
  ASSIGN_OR_RETURN(const Table directed, version.database->table("users.follows"));
  ASSIGN_OR_RETURN(const Table both_ways, version.database->table("users.graph"));
  ASSIGN_OR_RETURN(Graph follows, ReadGraph(directed, "links", users, users));
  ASSIGN_OR_RETURN(Graph undirected, ReadGraph(both_ways, "links", users, users));
  ASSIGN_OR_RETURN(const Catalog tags, format1::ReadCatalog(version, Kind::kTags));
  std::vector<TagList> holders(tags.size());
  for (uint32_t tag = 0; tag < tags.size(); ++tag) {
    ASSIGN_OR_RETURN(holders[tag], ReadHolders(lists, TagId{tag}));
  }
  return LayOutTagNetwork(tags.names, holders, std::move(follows), std::move(undirected));
}

absl::StatusOr<CoiIndex> ReadCois(const IndexVersion& version) {
  ASSIGN_OR_RETURN(const Table table, version.database->table("users.coi"));
  const uint32_t users = version.manifest.users();
  const uint32_t items = version.manifest.items();
  CoiData data;
  InterestModel& model = data.model;
  ASSIGN_OR_RETURN(model.class_names, ReadStrings(table, "class_names"));
  const uint32_t classes = model.class_names.size();
  ASSIGN_OR_RETURN(model.ancestors, ReadGraph(table, "ancestors", classes, classes));
  ASSIGN_OR_RETURN(model.item_classes, ReadGraph(table, "item_classes", items, classes));
  ASSIGN_OR_RETURN(model.rarity.classes, ReadSized<float>(table, "class_rarity", classes));
  ASSIGN_OR_RETURN(model.rarity.items, ReadSized<float>(table, "item_rarity", items));
  ASSIGN_OR_RETURN(data.profiles.classes, ReadGraph(table, "user_classes", users, classes));
  ASSIGN_OR_RETURN(data.profiles.items, ReadGraph(table, "user_items", users, items));
  ASSIGN_OR_RETURN(data.similarity, ReadGraph(table, "similarity", users, users));
  RETURN_IF_ERROR(ReadLevels(table, users, data));
  return LayOutCois(data);
}

absl::StatusOr<CommunityTables> ReadCommunities(const IndexVersion& version,
                                                const CommunityFamily& family) {
  ASSIGN_OR_RETURN(const Table table, version.database->table(family.name + ".directory"));
  ASSIGN_OR_RETURN(std::vector<uint32_t> serials, ReadArray<uint32_t>(table, "serials"));
  const uint32_t count = Size32(serials);
  CommunitySet set;
  ASSIGN_OR_RETURN(set.support, ReadSized<uint32_t>(table, "support", count));
  ASSIGN_OR_RETURN(set.density, ReadSized<float>(table, "density", count));
  ASSIGN_OR_RETURN(set.tags, ReadGraph(table, "tags", count, version.manifest.tags()));
  for (const CommunityFamily::Part& part : family.parts) {
    ASSIGN_OR_RETURN(set.members.emplace_back(),
                     ReadArcLists(version, fmt::format("{}.{}.members", family.name, part.name),
                                  count, version.count(part.kind)));
  }
  CommunityTables tables = LayOutCommunities(family, set, EntityCounts(version.manifest));
  tables.names = LayOutCommunityNames(family.name, std::move(serials));
  tables.pages.reset();
  return tables;
}

}  // namespace coterie::format1
