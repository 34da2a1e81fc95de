#include "storage/coi_table.h"

#include <utility>

#include "common/base/sequences.h"
#include "storage/table_parts.h"

namespace coterie {
namespace {

std::string LevelKey(size_t level) { return fmt::format("level.{}", level + 1); }

std::string SerialsKey(size_t level) { return fmt::format("serials.{}", level + 1); }

absl::StatusOr<std::vector<Clustering>> ReadLevels(const Table& table, uint32_t users) {
  ASSIGN_OR_RETURN(const std::vector<uint32_t> count, ReadSized<uint32_t>(table, "levels", 1));
  if (count[0] == 0 || count[0] > kMaxCoiLevels)
    return table.Damaged("its number of levels is out of range");
  std::vector<Clustering> levels(count[0]);
  for (size_t level = 0; level < levels.size(); ++level) {
    ASSIGN_OR_RETURN(levels[level].cluster_of, ReadSized<uint32_t>(table, LevelKey(level), users));
    // COIs are numbered in the order of their first members, so none is empty.
    for (const uint32_t coi : levels[level].cluster_of) {
      if (coi > levels[level].count) return table.Damaged("its COIs are out of order");
      if (coi == levels[level].count) ++levels[level].count;
    }
  }
  return levels;
}

}  // namespace

absl::Status CoiTable::Write(DatabaseWriter& database, const CoiData& data) {
  return database.WriteTable(TableName<CoiTable>(Kind::kUsers), [&](TableWriter& table) {
    PutGraph(table, "ancestors", data.model.ancestors);
    PutStrings(table, "class_names", data.model.class_names);
    table.PutArray("class_rarity", data.model.rarity.classes);
    PutGraph(table, "item_classes", data.model.item_classes);
    table.PutArray("item_rarity", data.model.rarity.items);
    for (size_t level = 0; level < data.levels.size(); ++level)
      table.PutArray(LevelKey(level), data.levels[level].cluster_of);
    table.PutArray("levels", std::array{Size32(data.levels)});
    for (size_t level = 0; level < data.levels.size(); ++level)
      table.PutArray(SerialsKey(level), data.serials[level]);
    PutGraph(table, "similarity", data.similarity);
    PutGraph(table, "user_classes", data.profiles.classes);
    PutGraph(table, "user_items", data.profiles.items);
  });
}

absl::StatusOr<CoiData> CoiTable::Read(const IndexVersion& version) {
  if (!Has<CoiTable>(version, Kind::kUsers)) return MissingStage(version.manifest, "coi");
  ASSIGN_OR_RETURN(const Table table, OpenTable<CoiTable>(version, Kind::kUsers));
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
  ASSIGN_OR_RETURN(data.levels, ReadLevels(table, users));
  for (size_t level = 0; level < data.levels.size(); ++level) {
    ASSIGN_OR_RETURN(data.serials.emplace_back(),
                     ReadSized<uint32_t>(table, SerialsKey(level), data.levels[level].count));
  }
  return data;
}

}  // namespace coterie
