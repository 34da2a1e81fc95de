#include "storage/tables/served_tables.h"

#include "common/base/status.h"
#include "common/containers/string_list.h"
#include "common/layout/names.h"
#include "common/layout/related_rows.h"

namespace coterie {
namespace {

absl::StatusOr<TagIndex> ReadTagIndex(const IndexVersion& version) {
  ASSIGN_OR_RETURN(TagListsTable lists, TagListsTable::Read(version));
  ASSIGN_OR_RETURN(TagNetwork network, ReadTagNetwork(version, lists));
  return TagIndex{std::move(network), std::move(lists)};
}

std::vector<uint32_t> RankTags(const ServedTables& tables) {
  std::vector<uint32_t> ranks(tables.catalogs[Kind::kTags].size(), kNone - 1);
  const NameFinder names =
      tables.tags.ok() ? tables.tags->names : tables.tag_names.value_or(NameFinder());
  for (uint32_t place = 0; place < names.ranks.size(); ++place)
    ranks[names.folded.numbers[place]] = names.ranks[place];
  return ranks;
}

Catalog CatalogOfClasses(const Attributes& of_items) {
  StringList names;
  const std::optional<AttributeColumn> classes = of_items.Find(kClassField);
  for (uint32_t value = 0; classes && value < classes->all().end; ++value)
    names.Add(classes->text(value));
  const StringArray frozen = Freeze(std::move(names));
  return LayOutCatalog(frozen, frozen);
}

}  // namespace

absl::StatusOr<ServedTables> ReadServedTables(const IndexVersion& version) {
  ServedTables tables;
  ASSIGN_OR_RETURN(tables.catalogs, ReadCatalogs(version));
  for (const Kind kind : kGraphKinds) {
    ASSIGN_OR_RETURN(tables.attributes[kind], ReadAttributes(version, kind));
    RETURN_IF_ERROR(UnlessAbsent(tables.graphs[kind] = ReadGraphTables(version, kind)));
    RETURN_IF_ERROR(UnlessAbsent(tables.texts[kind] = ReadText(version, kind)));
  }
  RETURN_IF_ERROR(UnlessAbsent(tables.follows = ReadLinks(version, Kind::kUsers)));
  RETURN_IF_ERROR(UnlessAbsent(tables.interests = ReadInterests(version)));
  RETURN_IF_ERROR(UnlessAbsent(tables.known_items = ReadKnownItems(version)));
  RETURN_IF_ERROR(UnlessAbsent(tables.related = ReadRelatedItems(version)));
  RETURN_IF_ERROR(UnlessAbsent(tables.item_users = ReadItemUsers(version)));
  ASSIGN_OR_RETURN(tables.reactions, ReadReactions(version));
  if (tables.related.ok())
    tables.related->approval = ApprovalOf(tables.reactions, tables.related->user_counts);
  ASSIGN_OR_RETURN(tables.content, ReadItemContent(version));
  ASSIGN_OR_RETURN(tables.trending, ReadTrending(version));
  RETURN_IF_ERROR(UnlessAbsent(tables.tags = ReadTagIndex(version)));
  RETURN_IF_ERROR(UnlessAbsent(tables.cois = ReadCois(version)));
  RETURN_IF_ERROR(UnlessAbsent(tables.tag_names = ReadTagNames(version)));
  tables.tag_ranks = RankTags(tables);
  tables.classes = CatalogOfClasses(tables.attributes[Kind::kItems]);
  ASSIGN_OR_RETURN(tables.communities, ReadCommunities(version));
  for (const auto& [name, family] : tables.communities.families) {
    if (family.ok() && family->family.kind == CommunityKind::kCoCited)
      RETURN_IF_ERROR(UnlessAbsent(tables.rankings[name] =
                                       ReadRanking(version, family->family, family->size())));
  }
  return tables;
}

}  // namespace coterie
