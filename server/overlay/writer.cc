#include "server/overlay/writer.h"

#include <algorithm>
#include <limits>

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "storage/tables/community_tables.h"

namespace coterie {
namespace {

constexpr Sequence kLatest = std::numeric_limits<Sequence>::max() - 1;

// An item is related again when its users have changed by one part in this many, so that a popular
// one costs no more for each change than a new one.
constexpr uint32_t kUsersPerDueEdit = 5;

// Format 1 has them only as the overlap stage left them.
absl::StatusOr<Array<Tagging>> StoredTaggings(const IndexVersion& version) {
  if (!version.is_format_1()) {
    ASSIGN_OR_RETURN(const Descriptions descriptions, ReadDescriptions(version));
    return descriptions.taggings;
  }
  const absl::StatusOr<Array<PlacedTagging>> placed = ReadPlacedTaggings(version);
  RETURN_IF_ERROR(UnlessAbsent(placed));
  std::vector<Tagging> taggings;
  for (const PlacedTagging& one : placed.value_or(Array<PlacedTagging>()))
    taggings.push_back({UserId{one.user}, ItemId{one.item}, TagId{one.tag}});
  std::ranges::sort(taggings);
  return Array<Tagging>(std::move(taggings));
}

float StoredWeight(const absl::StatusOr<Interests>& rows, uint32_t user, uint32_t item) {
  return rows.ok() ? WeightIn(rows->stored(user), item) : 0;
}

}  // namespace

OverlayWriter::OverlayWriter(std::shared_ptr<const ServedVersion> version, Sequence sequence)
    : overlay_(std::make_shared<Overlay>(std::move(version))),
      sequence_(sequence),
      catalogs_(stored().catalogs),
      derives_interests_(!HasInput(overlay_->version->manifest, "interests")),
      derives_item_graph_(HasDerivedGraph(overlay_->version->manifest)) {
  for (const Kind kind : kAllKinds) {
    catalogs_[kind].patch = &overlay_->entities[kind];
    catalogs_[kind].sequence = kLatest;
  }
}

absl::StatusOr<std::unique_ptr<OverlayWriter>> OverlayWriter::Create(
    std::shared_ptr<const ServedVersion> version, Sequence sequence) {
  std::unique_ptr<OverlayWriter> writer(new OverlayWriter(std::move(version), sequence));
  const ServedVersion& served = *writer->overlay_->version;
  ASSIGN_OR_RETURN(writer->taggings_, StoredTaggings(served));
  for (const Kind kind : kGraphKinds) {
    const absl::StatusOr<GivenLinks> links =
        kind == Kind::kUsers ? served.tables.follows : ReadLinks(served, kind);
    RETURN_IF_ERROR(UnlessAbsent(links));
    writer->links_[kind] = links.value_or(GivenLinks());
    if (WasBuiltUndirected(served.manifest)) writer->links_[kind].is_undirected = 1;
  }
  return writer;
}

void OverlayWriter::Apply(const v1::ApplyChangesRequest& request) {
  for (const v1::Change& change : request.changes()) {
    ++sequence_;
    Play(change, *this);
  }
}

uint32_t OverlayWriter::Find(Kind kind, std::string_view id) const {
  return catalogs_[kind].Find(id).value_or(kNone);
}

uint32_t OverlayWriter::FindOrAdd(Kind kind, std::string_view id) {
  const uint32_t entity = Find(kind, id);
  return entity != kNone ? entity : overlay_->entities[kind].Add(id, sequence_);
}

void OverlayWriter::Describe(Kind kind, uint32_t entity, std::string_view name,
                             std::string_view /*text*/) {
  const std::string_view id = catalogs_[kind].id(entity);
  if (catalogs_[kind].name(entity) != (name.empty() ? id : name))
    overlay_->entities[kind].Rename(entity, id, name, sequence_);
}

uint32_t OverlayWriter::FindTag(std::string_view name, bool may_add) {
  const std::optional<uint32_t> known = overlay_->FindTag(name, kLatest);
  if (known || !may_add) return known.value_or(kNone);
  const std::string id =
      IdOfNewTag(name, [&](std::string_view taken) { return Find(Kind::kTags, taken) != kNone; });
  const uint32_t tag = FindOrAdd(Kind::kTags, id);
  overlay_->entities[Kind::kTags].Rename(tag, id, name, sequence_);
  overlay_->tags_by_folded_name.emplace(Fold(name), tag);
  return tag;
}

void OverlayWriter::SetLink(Kind kind, uint32_t source, uint32_t target, float weight) {
  if (kind == Kind::kItems && derives_item_graph_) return;
  const bool is_undirected = links_[kind].is_undirected != 0;
  float both_ways = weight;
  if (!is_undirected) {
    link_weights_[kind][{source, target}] = weight;
    const auto back = link_weights_[kind].find(Pair(target, source));
    both_ways += back != link_weights_[kind].end()
                     ? back->second
                     : WeightIn(links_[kind].arcs.stored(target), source);
  }
  overlay_->pairs[kind].Add(source, sequence_, {target, both_ways});
  overlay_->pairs[kind].Add(target, sequence_, {source, both_ways});
  if (kind != Kind::kUsers) return;
  overlay_->follows.Add(source, sequence_, {target, weight});
  if (is_undirected) overlay_->follows.Add(target, sequence_, {source, weight});
}

template <typename Change>
void OverlayWriter::ChangeKnowledge(uint32_t user, uint32_t item, Change change) {
  const auto [entry, is_first] = knowledge_.try_emplace({user, item});
  Knowledge& own = entry->second;
  if (is_first && StoredWeight(stored().known_items, user, item) > 0) {
    own.interest = StoredWeight(stored().interests, user, item);
    own.tags =
        Size32(std::ranges::equal_range(taggings_, Pair(user, item), {}, [](const Tagging& one) {
          return Pair(Number(one.user), Number(one.item));
        }));
  }
  const Knowledge before = own;
  change(own);
  if (derives_interests_ && !own.has_given_interest) own.interest = static_cast<float>(own.tags);

  if (own.interest != before.interest)
    overlay_->interests.Add(user, sequence_, {item, own.interest});
  const auto known_by = [](const Knowledge& one) {
    return one.interest == 0 && one.tags > 0 ? kOnlyTagged : one.interest;
  };
  if (known_by(own) == known_by(before)) return;
  overlay_->known_items.Add(user, sequence_, {item, known_by(own)});
  if (known_by(own) == 0 || known_by(before) == 0) CountUser(item, user, known_by(own) != 0);
}

void OverlayWriter::CountUser(uint32_t item, uint32_t user, bool knows) {
  if (!stored().related.ok() || !stored().known_items.ok()) return;
  overlay_->audiences.Add(item, sequence_, {user, knows ? 1.0F : 0.0F});
  Growth& growth = growth_[item];
  growth.gained += knows ? 1 : -1;
  const int64_t users = int64_t{growth.gained} +
                        (item < overlay_->item_degrees.size() ? overlay_->item_degrees[item] : 0);
  if (int64_t{++growth.edits_since_related} * kUsersPerDueEdit < users) return;
  growth.edits_since_related = 0;
  overlay_->related.Add(item, sequence_, {0, static_cast<float>(growth.gained)});
}

void OverlayWriter::SetInterest(uint32_t user, uint32_t item, float weight) {
  ChangeKnowledge(user, item, [&](Knowledge& own) {
    own.interest = weight;
    own.has_given_interest = true;
  });
}

void OverlayWriter::SetTagging(uint32_t user, uint32_t item, uint32_t tag, bool is_there) {
  const auto [entry, is_first] = has_tagging_.try_emplace({user, item, tag});
  if (is_first)
    entry->second =
        std::ranges::binary_search(taggings_, Tagging{UserId{user}, ItemId{item}, TagId{tag}});
  if (std::exchange(entry->second, is_there) == is_there) return;
  if (is_there) added_taggings_.Add(item, sequence_, {user, tag});
  const auto step = [&](uint32_t count) { return is_there ? count + 1 : std::max(count, 1U) - 1; };
  ChangeKnowledge(user, item, [&](Knowledge& own) { own.tags = step(own.tags); });

  if (!stored().tags.ok()) return;
  const auto [frequency, is_first_use] = frequencies_.try_emplace({user, tag});
  if (is_first_use) {
    const auto use =
        std::ranges::equal_range(stored().tags->uses.stored(user), TagId{tag}, {}, &TagUse::tag);
    frequency->second = use.empty() ? 0 : use.front().frequency;
  }
  SetFrequency(user, tag, frequency->second = step(frequency->second));
}

void OverlayWriter::SetFrequency(uint32_t user, uint32_t tag, uint32_t frequency) {
  overlay_->uses.Add(user, sequence_, {tag, static_cast<float>(frequency)});
  overlay_->holders.Add(tag, sequence_, {user, static_cast<float>(frequency)});
}

// Readers filter the rows that cannot be found from the entity. The others are edited here.
void OverlayWriter::Remove(Kind kind, uint32_t entity) {
  RemoveLinks(kind, entity);
  kind == Kind::kUsers ? RemoveUses(entity) : RemoveTaggings(entity);
  RemoveOwnLabels(kind, entity);
  overlay_->entities[kind].Remove(entity, sequence_);
}

void OverlayWriter::RemoveLinks(Kind kind, uint32_t entity) {
  if (!stored().graphs[kind].ok()) return;
  const OrderedGraph& graph = stored().graphs[kind]->graph;
  Edits& pairs = overlay_->pairs[kind];
  for (const Arc& link : TransitionRow(graph, graph.order.position(entity),
                                       LastEdits(pairs.Newest(entity, kLatest)))) {
    const Vertex other = graph.order.vertex(link.target);
    for (const auto& [from, to] : {Pair(entity, other), Pair(other, entity)}) {
      pairs.Add(from, sequence_, {to, 0});
      if (kind == Kind::kUsers) overlay_->follows.Add(from, sequence_, {to, 0});
    }
  }
}

void OverlayWriter::RemoveUses(uint32_t user) {
  if (!stored().tags.ok()) return;
  for (const TagUse& use :
       UsesRow(stored().tags->uses.stored(user), LastEdits(overlay_->uses.Newest(user, kLatest))))
    SetFrequency(user, Number(use.tag), 0);
}

void OverlayWriter::RemoveTaggings(uint32_t item) {
  const auto item_at = [&](uint32_t place) { return Number(taggings_[place].item); };
  if (taggings_by_item_.empty()) {
    taggings_by_item_ = Iota(taggings_.size());
    std::ranges::stable_sort(taggings_by_item_, {}, item_at);
  }
  const auto remove = [&](uint32_t user, uint32_t tag) {
    if (!catalogs_[Kind::kUsers].is_removed(user)) SetTagging(user, item, tag, /*is_there=*/false);
  };
  for (const uint32_t place : std::ranges::equal_range(taggings_by_item_, item, {}, item_at))
    remove(Number(taggings_[place].user), Number(taggings_[place].tag));
  for (const auto* added = added_taggings_.Newest(item, kLatest); added != nullptr;
       added = added->earlier)
    remove(added->value.first, added->value.second);
}

// A label may be a word of the entity's own name or text.
void OverlayWriter::RemoveOwnLabels(Kind kind, uint32_t entity) {
  if (!stored().graphs[kind].ok() || entity >= stored().catalogs[kind].size()) return;
  const absl::StatusOr<TreeIndex>& index = stored().graphs[kind]->tree_index;
  if (!index.ok() || !index->labels) return;
  const TreeLabels& labels = *index->labels;
  const auto labels_at = [&](Position position) {
    // Format 1 has them only by node.
    return labels.by_vertex.size() > 0 ? labels.by_vertex[position]
                                       : labels.by_node[index->tree.leaf(position)];
  };
  std::vector<uint32_t>& uses = label_uses_[kind];
  if (uses.empty()) {
    uses.resize(labels.names.size() + 1);
    for (Position position = 0; position < index->tree.leaf_count(); ++position) {
      for (const Arc& label : labels_at(position)) ++uses[label.target];
    }
  }
  for (const Arc& label : labels_at(index->tree.position(entity))) {
    if (--uses[label.target] == 0) overlay_->labels[kind].Add(label.target, sequence_);
  }
}

}  // namespace coterie
