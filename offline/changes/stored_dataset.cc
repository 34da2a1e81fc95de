#include "offline/changes/stored_dataset.h"

#include <algorithm>

#include "common/base/status.h"
#include "storage/tables/attribute_tables.h"
#include "storage/tables/feedback_tables.h"
#include "storage/tables/tables.h"

namespace coterie {
namespace {

StringList ToList(const StringArray& strings) {
  return {{strings.offsets.begin(), strings.offsets.end()},
          {strings.entries.begin(), strings.entries.end()}};
}

// A version without users or items has no graph to tell it by, and then its files decide.
bool DerivesItemGraph(const v1::Manifest& manifest) {
  const auto name = &v1::Manifest::GraphInfo::name;
  if (std::ranges::count(manifest.graphs(), KindName(Kind::kItems), name) > 0)
    return HasDerivedGraph(manifest);
  const auto gave_interests = [](const v1::Manifest::Input& input) {
    return input.rows() > 0 && (input.table() == "interests" || input.table() == "events" ||
                                input.table() == "taggings");
  };
  return !HasInput(manifest, "item-links") &&
         std::ranges::any_of(manifest.inputs(), gave_interests);
}

}  // namespace

absl::StatusOr<Dataset> ReadDataset(const IndexVersion& version, Communicator& communicator) {
  if (const absl::Status status = RequireInputs(version); !status.ok())
    return FailedPrecondition(
        "{}. If you build it once from the files, that takes in the changes too", Message(status));
  ASSIGN_OR_RETURN(const Descriptions descriptions, ReadDescriptions(version));
  Dataset dataset{.taggings = {descriptions.taggings.begin(), descriptions.taggings.end()},
                  .classes = {ToList(descriptions.class_names), ToGraph(descriptions.class_parents),
                              ToGraph(descriptions.item_classes)}};
  for (const Kind kind : kAllKinds) {
    ASSIGN_OR_RETURN(const Catalog catalog, ReadCatalog(version, kind));
    ASSIGN_OR_RETURN(const Attributes attributes, ReadStoredAttributes(version, kind));
    dataset.entities[kind] = {Dictionary(ToList(catalog.ids.strings)), ToList(catalog.names),
                              ToList(descriptions.texts[kind]), ToTable(attributes)};
  }
  for (const Kind kind : kGraphKinds) {
    const absl::StatusOr<GivenLinks> links = ReadLinks(version, kind);
    RETURN_IF_ERROR(UnlessAbsent(links));
    if (!links.ok()) continue;
    dataset.links[kind] =
        DividedGraph::ShareOf(links->arcs.offsets, links->arcs.entries, communicator);
    dataset.undirected[kind] = links->is_undirected != 0;
  }
  const absl::StatusOr<Interests> interests = ReadInterests(version);
  RETURN_IF_ERROR(UnlessAbsent(interests));
  // A table of their own stays one, even if it has lost all its users and so was not stored.
  const bool has_own_interests = HasOwnInterests(version.manifest);
  if (interests.ok() || has_own_interests)
    dataset.interests = ToGraph(interests.value_or(Interests()));
  dataset.derives_interests = interests.ok() && !has_own_interests;
  ASSIGN_OR_RETURN(dataset.reactions, ReadReactions(version));
  ASSIGN_OR_RETURN(dataset.past, ReadPastChanges(version));
  ASSIGN_OR_RETURN(dataset.item_vectors, ReadGivenVectors(version));
  dataset.derives_item_graph = DerivesItemGraph(version.manifest);
  return dataset;
}

}  // namespace coterie
