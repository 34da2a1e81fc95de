#include "storage/tables/hidden_labels.h"

#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/numbers.h"

#include "common/base/folding.h"
#include "common/base/status.h"
#include "common/layout/rare_tags.h"
#include "storage/tables/served_tables.h"

namespace coterie {
namespace {

std::vector<bool> BlockedAmong(const StringArray& names, const BlockedWords& words) {
  std::vector<bool> blocked(names.size());
  for (uint32_t name = 0; name < names.size() && !words.empty(); ++name)
    blocked[name] = words.Blocks(names[name]);
  return blocked;
}

}  // namespace

absl::StatusOr<HiddenLabels> FindHiddenLabels(const IndexVersion& version,
                                              const ServedTables& tables, BlockedWords words) {
  const auto& parameters = version.manifest.parameters();
  HiddenLabels hidden{std::move(words)};
  if (parameters.contains("blocked-labels"))
    hidden.words.AddHashes(parameters.at("blocked-labels"));
  // The build has left the rare tags out of these.
  for (const Kind kind : kGraphKinds) {
    if (tables.graphs[kind].ok() && tables.graphs[kind]->labels)
      hidden.of_graphs[kind] = BlockedAmong(tables.graphs[kind]->labels->names, hidden.words);
  }
  for (const auto& [name, family] : tables.communities.families) {
    if (family.ok() && family->pages)
      hidden.of_families[name] = BlockedAmong(family->pages->label_names, hidden.words);
  }
  const Catalog& tags = tables.catalogs[Kind::kTags];
  hidden.tags.resize(tags.size());
  absl::flat_hash_set<std::string> rare_classes;
  // A version from before that setting shows all.
  if (uint32_t least = 0; parameters.contains("min-label-users") &&
                          absl::SimpleAtoi(parameters.at("min-label-users"), &least)) {
    ASSIGN_OR_RETURN(const Descriptions descriptions, ReadDescriptions(version));
    RareTags rare = FindRareTags(descriptions.taggings, tags.size(), least);
    hidden.least_users = rare.least_users;
    hidden.tags = std::move(rare.is_rare);
    // Where items have no classes, the COIs take their tags for those.
    for (uint32_t tag = 0;
         tag < tags.size() && tables.cois.ok() && descriptions.item_classes.entries.empty();
         ++tag) {
      if (hidden.tags[tag]) rare_classes.insert(Fold(tags.name(tag)));
    }
  }
  for (uint32_t tag = 0; tag < tags.size(); ++tag)
    hidden.tags[tag] = hidden.tags[tag] || hidden.words.Blocks(tags.name(tag));
  if (!tables.cois.ok()) return hidden;
  const StringArray& classes = tables.cois->model.class_names;
  hidden.coi_classes = BlockedAmong(classes, hidden.words);
  for (uint32_t one = 0; one < classes.size() && !rare_classes.empty(); ++one)
    hidden.coi_classes[one] = hidden.coi_classes[one] || rare_classes.contains(Fold(classes[one]));
  return hidden;
}

}  // namespace coterie
