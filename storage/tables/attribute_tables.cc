#include "storage/tables/attribute_tables.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "common/layout/attribute_layout.h"
#include "storage/tables/community_tables.h"
#include "storage/tables/soundness.h"
#include "storage/tables/tables.h"
#include "storage/tables/tag_tables.h"
#include "storage/tables/view_io.h"

namespace coterie {
namespace {

std::string AttributesTable(Kind kind) { return TableName(kind, "attributes"); }

// From the tags stage they come with no items, and so only for users.
absl::StatusOr<std::vector<Tagging>> TaggingsOfFormat1(const IndexVersion& version, Kind kind) {
  ASSIGN_OR_RETURN(const Array<Tagging> stored, ReadTaggings(version));
  std::vector<Tagging> taggings(stored.begin(), stored.end());
  if (!taggings.empty() || kind != Kind::kUsers) return taggings;

  const absl::StatusOr<TagListsTable> lists = TagListsTable::Read(version);
  RETURN_IF_ERROR(UnlessAbsent(lists));
  if (!lists.ok()) return taggings;
  ASSIGN_OR_RETURN(const TagNetwork network, ReadTagNetwork(version, *lists));
  for (uint32_t user = 0; user < network.uses.size(); ++user) {
    for (const TagUse& use : network.uses[user])
      taggings.push_back({.user = UserId{user}, .tag = use.tag});
  }
  return taggings;
}

// Otherwise the coi stage took each item's main tags for its classes.
bool WasGivenClasses(const v1::Manifest& manifest) {
  return std::ranges::any_of(manifest.inputs(), [](const v1::Manifest::Input& input) {
    return input.table() == "item-classes" ||
           (input.table() == "items" && input.layout().find("classes = ") != std::string::npos);
  });
}

// As much of them as the built-in fields of `kind` need, and the stages have kept.
absl::StatusOr<Descriptions> DescriptionsOfFormat1(const IndexVersion& version, Kind kind) {
  Descriptions descriptions;
  ASSIGN_OR_RETURN(descriptions.taggings, TaggingsOfFormat1(version, kind));
  if (kind != Kind::kItems || !WasGivenClasses(version.manifest)) return descriptions;
  const absl::StatusOr<CoiIndex> cois = ReadCois(version);
  RETURN_IF_ERROR(UnlessAbsent(cois));
  if (!cois.ok()) return descriptions;
  descriptions.class_names = cois->model.class_names;
  descriptions.class_parents = ToGraph(cois->model.ancestors);
  descriptions.item_classes = ToGraph(cois->model.item_classes);
  return descriptions;
}

}  // namespace

absl::Status WriteAttributes(DatabaseWriter& database, Kind kind, const Attributes& attributes) {
  return WriteView(database, AttributesTable(kind), attributes);
}

absl::StatusOr<Attributes> ReadStoredAttributes(const IndexVersion& version, Kind kind) {
  if (!version.database->Has(AttributesTable(kind))) return Attributes();
  return MapView(version, AttributesTable(kind), Attributes(),
                 [&](const Attributes& read) { return IsSound(read, version.count(kind)); });
}

absl::StatusOr<Attributes> ReadAttributes(const IndexVersion& version, Kind kind) {
  ASSIGN_OR_RETURN(const Attributes stored, ReadStoredAttributes(version, kind));
  // Format 3 has a column's texts in the order of their bytes, and earlier ones have no columns.
  if (kind == Kind::kTags || version.manifest.format_version() > 3) return stored;
  ASSIGN_OR_RETURN(const Descriptions descriptions, version.is_format_1()
                                                        ? DescriptionsOfFormat1(version, kind)
                                                        : ReadDescriptions(version));
  ASSIGN_OR_RETURN(const Catalog tags, ReadCatalog(version, Kind::kTags));
  return LayOutAttributes(kind, version.count(kind), ToTable(stored), descriptions, tags.names);
}

}  // namespace coterie
