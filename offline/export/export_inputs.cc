#include "offline/export/export_inputs.h"

#include "common/base/status.h"
#include "storage/tables/tables.h"

namespace coterie {

absl::Status ExportLinks(const IndexVersion& version, Kind kind, const RowWriter& out) {
  RETURN_IF_ERROR(RequireInputs(version));
  ASSIGN_OR_RETURN(const GivenLinks links, ReadLinks(version, kind));
  ASSIGN_OR_RETURN(const Catalog catalog, ReadCatalog(version, kind));
  out.Write({"source", "target", "weight"});
  for (Vertex source = 0; source < catalog.size(); ++source) {
    for (const Arc& arc : links.arcs[source]) {
      if (links.is_undirected == 0 || source < arc.target)
        out.Write({catalog.ids[source], catalog.ids[arc.target], fmt::to_string(arc.weight)});
    }
  }
  return absl::OkStatus();
}

absl::Status ExportInterests(const IndexVersion& version, Kind /*kind*/, const RowWriter& out) {
  RETURN_IF_ERROR(RequireInputs(version));
  ASSIGN_OR_RETURN(const Interests interests, ReadInterests(version));
  ASSIGN_OR_RETURN(const ByKind<Catalog> catalogs, ReadCatalogs(version));
  out.Write({"user", "item", "weight"});
  for (uint32_t user = 0; user < interests.size(); ++user) {
    for (const Arc& item : interests[user]) {
      out.Write({catalogs[Kind::kUsers].ids[user], catalogs[Kind::kItems].ids[item.target],
                 fmt::to_string(item.weight)});
    }
  }
  return absl::OkStatus();
}

absl::Status ExportTaggings(const IndexVersion& version, Kind /*kind*/, const RowWriter& out) {
  ASSIGN_OR_RETURN(const Descriptions descriptions, ReadDescriptions(version));
  ASSIGN_OR_RETURN(const ByKind<Catalog> catalogs, ReadCatalogs(version));
  out.Write({"user", "item", "tag"});
  for (const Tagging& tagging : descriptions.taggings) {
    out.Write({catalogs[Kind::kUsers].ids[Number(tagging.user)],
               catalogs[Kind::kItems].ids[Number(tagging.item)],
               catalogs[Kind::kTags].name(Number(tagging.tag))});
  }
  return absl::OkStatus();
}

absl::Status ExportEntities(const IndexVersion& version, Kind kind, const RowWriter& out) {
  ASSIGN_OR_RETURN(const Descriptions descriptions, ReadDescriptions(version));
  ASSIGN_OR_RETURN(const Catalog catalog, ReadCatalog(version, kind));
  out.Write({"id", "name", "text"});
  for (uint32_t entity = 0; entity < catalog.size(); ++entity)
    out.Write({catalog.ids[entity], catalog.names[entity], descriptions.texts[kind][entity]});
  return absl::OkStatus();
}

}  // namespace coterie
