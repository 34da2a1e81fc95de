#include "offline/replay/dataset_editor.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "common/base/strings.h"
#include "common/layout/content_rows.h"

namespace coterie {
namespace {

// `graph` with `edits` in place of its own arcs, among the entities that are left.
template <typename LinkEdits>
DividedGraph Edited(const DividedGraph& graph, const LinkEdits& edits,
                    std::span<const uint32_t> numbers) {
  std::vector<uint32_t> left;
  for (uint32_t entity = 0; entity < numbers.size(); ++entity) {
    if (numbers[entity] != kNone) left.push_back(entity);
  }
  const RowDivision rows = graph.division().Widened(Size32(numbers)).Mapped([&](uint32_t bound) {
    return std::ranges::lower_bound(left, bound) - left.begin();
  });
  const RowMaker make = [&](uint32_t row, std::vector<Arc>& arcs) {
    const uint32_t source = left[row];
    if (source < graph.size()) graph[source].Unpack(arcs);
    std::vector<Arc> own;
    for (auto edit = edits.lower_bound({source, 0});
         edit != edits.end() && edit->first.first == source; ++edit) {
      if (!edit->second.only_fills_gap || WeightIn(arcs, edit->first.second) == 0)
        own.push_back({edit->first.second, edit->second.weight});
    }
    if (!own.empty()) {
      std::vector<Arc> merged;
      std::ranges::set_union(own, arcs, std::back_inserter(merged), {}, &Arc::target, &Arc::target);
      arcs.swap(merged);
    }
    if (left.size() < numbers.size()) {
      for (Arc& arc : arcs) arc.target = numbers[arc.target];
    }
    std::erase_if(arcs, [](const Arc& arc) { return arc.weight <= 0 || arc.target == kNone; });
  };
  return {rows, PackRows(rows.begin(), rows.end(), graph.own_arc_count(), [&] { return make; })};
}

template <typename LinkEdits>
bool AddsAny(const LinkEdits& edits) {
  return std::ranges::any_of(edits, [](const auto& edit) { return edit.second.weight > 0; });
}

// A class that has no item may be all that is left of a removed one. Those with a parent or a child
// are the taxonomy's, whatever items there are.
void DropUnusedClasses(Classes& classes) {
  std::vector<bool> is_used(classes.names.size());
  for (const Arc& own : classes.of_items.arcs) is_used[own.target] = true;
  for (const Arc& parent : classes.parents.arcs) is_used[parent.target] = true;
  StringList names;
  Graph parents;
  std::vector<uint32_t> numbers(is_used.size(), kNone);
  for (uint32_t old = 0; old < numbers.size(); ++old) {
    if (!is_used[old] && classes.parents[old].empty()) continue;
    numbers[old] = names.size();
    names.Add(classes.names[old]);
    parents.AddVertex(classes.parents[old]);
  }
  classes.names = std::move(names);
  classes.parents = std::move(parents);
  for (Graph* graph : {&classes.parents, &classes.of_items}) {
    for (Arc& arc : graph->arcs) arc.target = numbers[arc.target];
  }
}

std::string LinksFlag(Kind kind) { return kind == Kind::kItems ? "item-links" : "links"; }

}  // namespace

std::map<std::string, uint64_t> RowCounts(const Dataset& dataset) {
  std::map<std::string, uint64_t> counts = {
      {"interests", dataset.interests ? dataset.interests->arcs.size() : 0},
      {"taggings", dataset.taggings.size()}};
  for (const Kind kind : kGraphKinds)
    counts[LinksFlag(kind)] =
        dataset.links[kind] ? dataset.links[kind]->arc_count() / (dataset.undirected[kind] ? 2 : 1)
                            : 0;
  return counts;
}

DatasetEditor::DatasetEditor(Dataset dataset, bool undirected)
    : dataset_(std::move(dataset)), undirected_(undirected) {
  for (const Kind kind : kAllKinds)
    entities_[kind].is_removed.resize(dataset_.entities[kind].size());
  const StringList& tags = dataset_.entities[Kind::kTags].names;
  for (uint32_t tag = 0; tag < tags.size(); ++tag) tags_.emplace(Fold(tags[tag]), tag);
  const StringList& classes = dataset_.classes.names;
  for (uint32_t number = 0; number < classes.size(); ++number)
    classes_.emplace(Fold(classes[number]), number);
}

uint32_t DatasetEditor::Find(Kind kind, std::string_view id) const {
  const EntityEdits& edits = entities_[kind];
  const auto added = edits.added.find(ToAbsl(id));
  const uint32_t entity = added != edits.added.end()
                              ? added->second
                              : dataset_.entities[kind].ids.Find(id).value_or(kNone);
  return entity == kNone || edits.is_removed[entity] ? kNone : entity;
}

uint32_t DatasetEditor::FindOrAdd(Kind kind, std::string_view id) {
  if (const uint32_t entity = Find(kind, id); entity != kNone) return entity;
  EntityEdits& edits = entities_[kind];
  edits.is_removed.push_back(false);
  return edits.added[edits.added_ids.emplace_back(id)] = Size32(edits.is_removed) - 1;
}

std::string_view DatasetEditor::IdOf(Kind kind, uint32_t entity) const {
  const Dictionary& given = dataset_.entities[kind].ids;
  return entity < given.size() ? given[entity] : entities_[kind].added_ids[entity - given.size()];
}

void DatasetEditor::AddReturn(Kind kind, uint32_t removed, Micros since) {
  feedback_.AddReturn(kind, removed, FindOrAdd(kind, dataset_.entities[kind].ids[removed]), since);
}

std::vector<std::string_view> DatasetEditor::AddedIds(Kind kind) const {
  const std::vector<bool>& is_removed = entities_[kind].is_removed;
  std::vector<std::string_view> ids;
  for (uint32_t entity = dataset_.entities[kind].size(); entity < is_removed.size(); ++entity) {
    if (!is_removed[entity]) ids.push_back(IdOf(kind, entity));
  }
  return ids;
}

std::vector<std::pair<std::string_view, Micros>> DatasetEditor::RemovedUsers() const {
  const std::vector<bool>& is_removed = entities_[Kind::kUsers].is_removed;
  std::vector<Micros> latest(is_removed.size());
  for (const auto& [user, one] : feedback_.added())
    latest[user] = std::max(latest[user], one.dated);
  std::vector<std::pair<std::string_view, Micros>> removed;
  for (uint32_t user = 0; user < is_removed.size(); ++user) {
    if (!is_removed[user]) continue;
    for (const Interaction& one : InteractionsOf(dataset_, user))
      latest[user] = std::max(latest[user], one.dated);
    removed.emplace_back(IdOf(Kind::kUsers, user), latest[user]);
  }
  return removed;
}

void DatasetEditor::Describe(Kind kind, uint32_t entity, std::optional<std::string_view> name,
                             std::optional<std::string_view> text) {
  const Entities& given = dataset_.entities[kind];
  const bool yields = Yields(kind, entity);
  if (name && (!yields || given.names[entity].empty())) entities_[kind].names[entity] = *name;
  if (text && (!yields || given.texts[entity].empty())) entities_[kind].texts[entity] = *text;
}

AttributeType DatasetEditor::TypeOfAttribute(Kind kind, const std::string& name,
                                             AttributeType if_new) {
  return entities_[kind].attributes.TypeOf(dataset_.entities[kind].attributes, name, if_new);
}

void DatasetEditor::SetAttributes(Kind kind, uint32_t entity, std::span<const AttributeEdit> edits,
                                  bool merges) {
  if (!Yields(kind, entity)) {
    entities_[kind].attributes.Set(entity, edits, merges);
    return;
  }
  const AttributeTable& given = dataset_.entities[kind].attributes;
  for (const AttributeEdit& edit : edits) {
    if (!edit.value || !given.contains(edit.name) || !given.at(edit.name).Has(entity))
      entities_[kind].attributes.Set(entity, {&edit, 1}, /*merges=*/true);
  }
}

void DatasetEditor::Classify(uint32_t item, std::span<const std::string_view> classes) {
  if (Yields(Kind::kItems, item) && !dataset_.classes.of_items[item].empty()) return;
  std::vector<uint32_t>& own = item_classes_[item];
  own.clear();
  for (const std::string_view name : classes) {
    const auto [entry, is_new] = classes_.try_emplace(Fold(name), dataset_.classes.names.size());
    own.push_back(entry->second);
    if (!is_new) continue;
    dataset_.classes.names.Add(name);
    dataset_.classes.parents.EndVertex();
  }
  SortUnique(own);
}

void DatasetEditor::Remove(Kind kind, uint32_t entity) {
  entities_[kind].is_removed[entity] = true;
}

uint32_t DatasetEditor::FindTag(std::string_view name, bool may_add) {
  const std::string folded = Fold(name);
  if (const auto known = tags_.find(folded); known != tags_.end()) return known->second;
  if (!may_add) return kNone;
  const uint32_t tag = FindOrAdd(Kind::kTags, IdOfNewTag(name, [&](std::string_view id) {
                                   return Find(Kind::kTags, id) != kNone;
                                 }));
  Describe(Kind::kTags, tag, name, "");
  return tags_[folded] = tag;
}

void DatasetEditor::SetLink(Kind kind, uint32_t source, uint32_t target, float weight) {
  const auto set = [&](uint32_t from, uint32_t to) {
    const auto [edit, is_first] = links_[kind].try_emplace({from, to});
    edit->second = {weight,
                    only_fills_gaps_ && weight > 0 && (is_first || edit->second.only_fills_gap)};
  };
  set(source, target);
  if (undirected_ || dataset_.undirected[kind]) set(target, source);
}

void DatasetEditor::SetVector(uint32_t item, std::span<const float> vector) {
  if (Yields(Kind::kItems, item) && !dataset_.item_vectors.by_item.RowOrEmpty(item).empty()) return;
  // One from another model than these tables' cannot be compared with theirs.
  if (dataset_.item_vectors.dimensions > 0 &&
      (vector.empty() || vector.size() == dataset_.item_vectors.dimensions))
    vectors_[item].assign(vector.begin(), vector.end());
}

void DatasetEditor::SetTagging(uint32_t user, uint32_t item, uint32_t tag, bool is_there) {
  const Tagging tagging{UserId{user}, ItemId{item}, TagId{tag}};
  // To remove one that never was must not count as a use of its tag.
  if (is_there || taggings_.contains(tagging) ||
      std::ranges::binary_search(dataset_.taggings, tagging))
    taggings_[tagging] = is_there;
}

// A tag goes with its last tagging, as its name may be all that is left of someone. One that a
// table of tags has given an id or a text stays, unless a removed user or item had it.
std::vector<Tagging> DatasetEditor::FinishTaggings() {
  const Entities& given = dataset_.entities[Kind::kTags];
  std::vector<bool>& is_removed = entities_[Kind::kTags].is_removed;
  std::fill(is_removed.begin() + given.size(), is_removed.end(), true);
  std::vector<Tagging> kept;
  const auto take = [&](const Tagging& tagging, bool is_there) {
    if (entities_[Kind::kUsers].is_removed[Number(tagging.user)] ||
        entities_[Kind::kItems].is_removed[Number(tagging.item)]) {
      is_removed[Number(tagging.tag)] = true;
    } else if (is_there) {
      kept.push_back(tagging);
    }
  };
  for (const Tagging& tagging : dataset_.taggings) {
    const uint32_t tag = Number(tagging.tag);
    if (given.ids[tag].starts_with(given.names[tag]) && given.texts[tag].empty())
      is_removed[tag] = true;
    if (!taggings_.contains(tagging)) take(tagging, /*is_there=*/true);
  }
  for (const auto& [tagging, is_there] : taggings_) take(tagging, is_there);
  for (const Tagging& tagging : kept) is_removed[Number(tagging.tag)] = false;
  std::ranges::sort(kept);
  return kept;
}

DatasetEditor::Numbers DatasetEditor::FinishEntities(Kind kind) {
  const EntityEdits& edits = entities_[kind];
  Entities given = std::exchange(dataset_.entities[kind], {});
  Entities& result = dataset_.entities[kind];
  Numbers numbers(edits.is_removed.size(), kNone);
  for (uint32_t entity = 0; entity < numbers.size(); ++entity) {
    if (edits.is_removed[entity]) continue;
    const bool is_new = entity >= given.size();
    numbers[entity] =
        result.ids.Add(is_new ? edits.added_ids[entity - given.size()] : given.ids[entity]);
    const auto latest = [&](const StringList& stored, const auto& changed) -> std::string_view {
      if (const auto set = changed.find(entity); set != changed.end()) return set->second;
      return is_new ? "" : stored[entity];
    };
    result.names.Add(latest(given.names, edits.names));
    result.texts.Add(latest(given.texts, edits.texts));
  }
  result.attributes = edits.attributes.Finish(std::move(given.attributes), numbers);
  return numbers;
}

void DatasetEditor::FinishClasses(const Numbers& items) {
  const Graph given = std::exchange(dataset_.classes.of_items, {});
  Graph& result = dataset_.classes.of_items;
  for (uint32_t item = 0; item < items.size(); ++item) {
    if (items[item] == kNone) continue;
    if (const auto set = item_classes_.find(item); set != item_classes_.end()) {
      for (const uint32_t number : set->second) result.arcs.push_back({number});
      result.EndVertex();
    } else {
      result.AddVertex(item < given.size() ? given[item] : std::span<const Arc>());
    }
  }
}

void DatasetEditor::FinishVectors(const Numbers& items) {
  GivenVectors& given = dataset_.item_vectors;
  if (given.dimensions == 0) return;
  std::vector<std::span<const float>> vectors;
  for (uint32_t item = 0; item < items.size(); ++item) {
    const auto set = vectors_.find(item);
    if (items[item] != kNone)
      vectors.push_back(set != vectors_.end() ? set->second : given.by_item.RowOrEmpty(item));
  }
  given.by_item = PadVectors(vectors, given.width());
}

// A removed entity takes rows with it that no edit names.
std::map<std::string, uint64_t> DatasetEditor::CountChanges(
    std::map<std::string, uint64_t> rows_before, uint64_t pairs) const {
  std::map<std::string, uint64_t> counts = {{"interests", pairs}, {"taggings", taggings_.size()}};
  for (const Kind kind : kGraphKinds)
    counts[LinksFlag(kind)] = links_[kind].size() / (dataset_.undirected[kind] ? 2 : 1);
  for (const auto& [table, rows] : RowCounts(dataset_))
    counts[table] = std::max(
        counts[table], std::max(rows, rows_before[table]) - std::min(rows, rows_before[table]));
  return counts;
}

EditedDataset DatasetEditor::Finish(Communicator& communicator,
                                    const FeedbackEditor::Combine& combine) && {
  std::map<std::string, uint64_t> rows_before = RowCounts(dataset_);
  dataset_.taggings = FinishTaggings();
  ByKind<Numbers> numbers;
  for (const Kind kind : kAllKinds) numbers[kind] = FinishEntities(kind);
  FinishClasses(numbers[Kind::kItems]);
  DropUnusedClasses(dataset_.classes);
  FinishVectors(numbers[Kind::kItems]);

  for (const Kind kind : kGraphKinds) {
    std::optional<DividedGraph>& links = dataset_.links[kind];
    if (!links && !AddsAny(links_[kind])) continue;
    if (!links) links = DividedGraph(RowDivision::WithRoot(communicator, 0), {});
    links = Edited(*links, links_[kind], numbers[kind]);
    dataset_.undirected[kind] |= undirected_;
  }
  for (Tagging& tagging : dataset_.taggings) {
    tagging = {UserId{numbers[Kind::kUsers][Number(tagging.user)]},
               ItemId{numbers[Kind::kItems][Number(tagging.item)]},
               TagId{numbers[Kind::kTags][Number(tagging.tag)]}};
  }
  const uint64_t pairs = std::move(feedback_).Finish(dataset_, numbers, combine);
  // The stages take a table to have some entities.
  for (const Kind kind : kGraphKinds) {
    if (dataset_.entities[kind].size() > 0) continue;
    dataset_.links[kind].reset();
    dataset_.interests.reset();
  }
  std::map<std::string, uint64_t> rows_changed = CountChanges(std::move(rows_before), pairs);
  return {std::move(dataset_), std::move(numbers), std::move(rows_changed)};
}

}  // namespace coterie
