#include "offline/changes/stored_dataset.h"

#include "common/base/status.h"
#include "storage/tables/tables.h"

namespace coterie {
namespace {

StringList ToList(const StringArray& strings) {
  return {{strings.offsets.begin(), strings.offsets.end()},
          {strings.entries.begin(), strings.entries.end()}};
}

}  // namespace

absl::StatusOr<Dataset> ReadDataset(const IndexVersion& version) {
  if (version.is_format_1()) {
    return FailedPrecondition(
        "the index is in format 1, which does not keep its input; build it once from the files, "
        "with "
        "`coterie-index build`, which also takes in the changes");
  }
  ASSIGN_OR_RETURN(const Descriptions descriptions, ReadDescriptions(version));
  Dataset dataset{.taggings = {descriptions.taggings.begin(), descriptions.taggings.end()},
                  .classes = {ToList(descriptions.class_names), ToGraph(descriptions.class_parents),
                              ToGraph(descriptions.item_classes)}};
  for (const Kind kind : kAllKinds) {
    ASSIGN_OR_RETURN(const Catalog catalog, ReadCatalog(version, kind));
    dataset.entities[kind] = {Dictionary(ToList(catalog.ids.strings)), ToList(catalog.names),
                              ToList(descriptions.texts[kind])};
  }
  for (const Kind kind : kGraphKinds) {
    const absl::StatusOr<GivenLinks> links = ReadLinks(version, kind);
    RETURN_IF_ERROR(UnlessAbsent(links));
    if (!links.ok()) continue;
    dataset.links[kind] = ToGraph(links->arcs);
    dataset.undirected[kind] = links->is_undirected != 0;
  }
  const absl::StatusOr<Interests> interests = ReadInterests(version);
  RETURN_IF_ERROR(UnlessAbsent(interests));
  if (interests.ok()) dataset.interests = ToGraph(*interests);
  dataset.derives_interests = interests.ok() && !HasInput(version.manifest, "interests");
  dataset.derives_item_graph = HasDerivedGraph(version.manifest);
  return dataset;
}

}  // namespace coterie
