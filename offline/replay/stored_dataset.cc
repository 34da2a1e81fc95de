#include "offline/replay/stored_dataset.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "common/base/status.h"
#include "common/changes/change_memory.h"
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

// Format 3 kept a live time that was still to come, and its removals may name entities that are
// there.
void MendFormatThree(const v1::Manifest& manifest, Dataset& dataset) {
  if (manifest.sequence() == 0) return;
  const Micros latest = std::max(manifest.log().time_micros(), manifest.files_read_at_micros());
  std::vector<Reaction> reactions(dataset.reactions.entries.begin(),
                                  dataset.reactions.entries.end());
  for (Reaction& reaction : reactions) reaction.time = std::min(reaction.time, latest);
  dataset.reactions.entries = std::move(reactions);

  ChangeMemory memory(dataset.past);
  for (const Kind kind : kGraphKinds) {
    const Dictionary& ids = dataset.entities[kind].ids;
    for (uint32_t entity = 0; entity < ids.size(); ++entity)
      memory.ClearFormatThreeRemoval(kind, ids[entity]);
  }
  dataset.past = {std::move(memory).Finish()};
}

}  // namespace

absl::StatusOr<Dataset> ReadDatasetWithoutLinks(const IndexVersion& version) {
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
  const absl::StatusOr<Interests> interests = ReadInterests(version);
  RETURN_IF_ERROR(UnlessAbsent(interests));
  // A table of their own stays one, even if it has lost all its users and so was not stored.
  const bool has_own_interests = HasOwnInterests(version.manifest);
  if (interests.ok() || has_own_interests)
    dataset.interests = ToGraph(interests.value_or(Interests()));
  dataset.derives_interests = interests.ok() && !has_own_interests;
  ASSIGN_OR_RETURN(dataset.reactions, ReadReactions(version));
  ASSIGN_OR_RETURN(dataset.interactions, ReadInteractions(version));
  ASSIGN_OR_RETURN(dataset.past, ReadPastChanges(version));
  ASSIGN_OR_RETURN(dataset.item_vectors, ReadGivenVectors(version));
  dataset.derives_item_graph = DerivesItemGraph(version.manifest);
  if (!KeepsLiveChangesApart(version.manifest)) MendFormatThree(version.manifest, dataset);
  return dataset;
}

absl::StatusOr<Dataset> ReadDataset(const IndexVersion& version, Communicator& communicator) {
  ASSIGN_OR_RETURN(Dataset dataset, ReadDatasetWithoutLinks(version));
  for (const Kind kind : kGraphKinds) {
    const absl::StatusOr<GivenLinks> links = ReadLinks(version, kind);
    RETURN_IF_ERROR(UnlessAbsent(links));
    if (!links.ok()) continue;
    dataset.links[kind] =
        DividedGraph::ShareOf(links->arcs.offsets, links->arcs.entries, communicator);
    dataset.undirected[kind] = links->is_undirected != 0;
  }
  return dataset;
}

void Reinterpret(const FeedbackRules& before, const FeedbackRules& now, Dataset& dataset) {
  if (before.event_types.ToString() == now.event_types.ToString() &&
      before.dislike_below == now.dislike_below)
    return;
  std::vector<Interaction> all(dataset.interactions.entries.begin(),
                               dataset.interactions.entries.end());
  for (Interaction& one : all) {
    if (one.is_rating) one.sense = now.SenseOf(one.weight);
    if (one.type >= before.event_types.size()) continue;
    const std::string& name = before.event_types.name(one.type);
    // An event of a type that is gone keeps its meaning.
    const absl::StatusOr<EventMeaning> meaning = now.event_types.Find(name);
    one.type = meaning.ok() ? meaning->type : kNoEventType;
    if (!meaning.ok()) continue;
    const float each = before.event_types.Find(name)->weight;
    one.weight = meaning->weight * (one.is_sum && each > 0 ? one.weight / each : 1);
    one.sense = meaning->sense;
    one.is_heaviest = meaning->is_heaviest;
  }
  dataset.interactions.entries = std::move(all);
}

}  // namespace coterie
