#include "server/overlay/writer.h"

#include <algorithm>

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "common/changes/community_edits.h"
#include "common/layout/related_rows.h"
#include "server/overlay/look_ahead.h"
#include "storage/tables/community_tables.h"

namespace coterie {
namespace {

float StoredWeight(const absl::StatusOr<Interests>& rows, uint32_t user, uint32_t item) {
  return rows.ok() ? WeightIn(rows->RowOrEmpty(user), item) : 0;
}

}  // namespace

OverlayWriter::OverlayWriter(std::shared_ptr<Overlay> overlay, Array<Tagging> taggings,
                             ChangeHashes past)
    : overlay_(std::move(overlay)),
      player_(overlay_->rules, std::move(past)),
      sequence_(overlay_->start),
      catalogs_(stored().catalogs),
      taggings_(std::move(taggings), stored()),
      derives_interests_(!HasOwnInterests(overlay_->version->manifest)),
      derives_item_graph_(HasDerivedGraph(overlay_->version->manifest)) {
  for (const Kind kind : kAllKinds) {
    catalogs_[kind].patch = &overlay_->entities[kind];
    catalogs_[kind].sequence = kLatestSequence;
  }
}

absl::StatusOr<std::unique_ptr<OverlayWriter>> OverlayWriter::Create(
    std::shared_ptr<const ServedVersion> version, Sequence sequence) {
  ASSIGN_OR_RETURN(Array<Tagging> taggings, ReadTaggings(*version));
  ASSIGN_OR_RETURN(PastChanges past, ReadPastChanges(*version));
  ASSIGN_OR_RETURN(FeedbackRules rules, FeedbackRulesOf(version->manifest));
  std::unique_ptr<OverlayWriter> writer(
      new OverlayWriter(std::make_shared<Overlay>(std::move(version), std::move(rules), sequence),
                        std::move(taggings), std::move(past)));
  const ServedVersion& served = *writer->overlay_->version;
  for (const Kind kind : kGraphKinds) {
    const absl::StatusOr<GivenLinks> links =
        kind == Kind::kUsers ? served.tables.follows : ReadLinks(served, kind);
    RETURN_IF_ERROR(UnlessAbsent(links));
    writer->links_[kind] = links.value_or(GivenLinks());
    if (WasBuiltUndirected(served.manifest)) writer->links_[kind].is_undirected = 1;
  }
  ASSIGN_OR_RETURN(writer->interactions_, ReadInteractions(served));
  return writer;
}

void OverlayWriter::Apply(std::span<const v1::ApplyChangesRequest* const> entry, Micros logged_at) {
  for (const v1::ApplyChangesRequest* const request : entry) {
    const std::span all(request->changes().data(), request->changes().size());
    for (size_t i = 0; i < all.size(); ++i) {
      if (i % kChangesLookedAhead == 0)
        LookAhead(*overlay_, Prefix(all.subspan(i), kChangesLookedAhead));
      ++sequence_;
      player_.Play(*all[i], logged_at, *this);
      if (all[i]->has_community()) EditCommunity(*all[i]);
    }
    // A request that came by a call knows its size already.
    logged_bytes_ +=
        request->GetCachedSize() > 0 ? request->GetCachedSize() : request->ByteSizeLong();
  }
  audiences_.EndEntry(sequence_);
  content_.EndEntry(sequence_);
}

void OverlayWriter::EditCommunity(const v1::Change& change) {
  const std::optional<StoredCommunity> community = EditedCommunity(stored().communities, change);
  if (!community) return;
  const CommunityEdit* const last = overlay_->CommunityEditOf(community->key(), kLatestSequence);
  CommunityEdit edit = last != nullptr ? *last : CommunityEdit();
  ApplyCommunityChange(change, *community, edit);
  overlay_->community_edits.Add(community->key(), sequence_, std::move(edit));
}

uint64_t OverlayWriter::bytes() const {
  return logged_bytes_ + overlay_->bytes() + audiences_.bytes() + taggings_.bytes() +
         content_.bytes() + player_.memory().bytes() + BytesOfMap(link_weights_[Kind::kItems]) +
         BytesOfMap(link_weights_[Kind::kUsers]) + BytesOfMap(user_items_) + history_bytes_;
}

uint32_t OverlayWriter::Find(Kind kind, std::string_view id) const {
  return catalogs_[kind].Find(id).value_or(kNone);
}

uint32_t OverlayWriter::FindOrAdd(Kind kind, std::string_view id) {
  const uint32_t entity = Find(kind, id);
  return entity != kNone ? entity : overlay_->entities[kind].Add(id, sequence_);
}

void OverlayWriter::Describe(Kind kind, uint32_t entity, std::optional<std::string_view> name,
                             std::optional<std::string_view> text) {
  if (kind == Kind::kItems) content_.Describe(entity, name, text);
  if (!name) return;
  const std::string_view id = catalogs_[kind].id(entity);
  if (catalogs_[kind].name(entity) != (name->empty() ? id : *name))
    overlay_->entities[kind].Rename(entity, id, *name, sequence_);
}

void OverlayWriter::Classify(uint32_t item, std::span<const std::string_view> classes) {
  std::vector<std::string> all = stored().attributes[Kind::kItems].WithAncestors(classes);
  content_.Classify(item, all);
  overlay_->attributes[Kind::kItems].Set(item, kClassField, Tidy(std::move(all)), sequence_);
}

void OverlayWriter::SetVector(uint32_t item, std::span<const float> vector) {
  content_.SetVector(item, vector);
}

AttributeType OverlayWriter::TypeOfAttribute(Kind kind, const std::string& name,
                                             AttributeType if_new) {
  if (const std::optional<AttributeType> known = overlay_->TypeOfAttribute(kind, name))
    return *known;
  overlay_->new_attribute_types[kind].emplace(name, if_new);
  return if_new;
}

void OverlayWriter::SetAttributes(Kind kind, uint32_t entity, std::span<const AttributeEdit> edits,
                                  bool merges) {
  AttributeChanges& attributes = overlay_->attributes[kind];
  if (!merges) attributes.Clear(entity, sequence_);
  for (const AttributeEdit& edit : edits) attributes.Set(entity, edit.name, edit.value, sequence_);
}

uint32_t OverlayWriter::FindTag(std::string_view name, bool may_add) {
  const auto known = overlay_->tags_by_folded_name.find(Fold(name));
  if (known != overlay_->tags_by_folded_name.end()) return known->second;
  if (!may_add) return kNone;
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
                     : WeightIn(links_[kind].arcs.RowOrEmpty(target), source);
  }
  overlay_->pairs[kind].Add(source, sequence_, {target, both_ways});
  overlay_->pairs[kind].Add(target, sequence_, {source, both_ways});
  if (kind != Kind::kUsers) return;
  overlay_->follows.Add(source, sequence_, {target, weight});
  if (is_undirected) overlay_->follows.Add(target, sequence_, {source, weight});
}

OverlayWriter::UserItem OverlayWriter::StoredUserItem(uint32_t user, uint32_t item) {
  UserItem own;
  if (StoredWeight(stored().known_items, user, item) > 0) {
    own.interest = StoredWeight(stored().interests, user, item);
    own.tags = taggings_.CountStored(user, item);
  }
  const std::span<const Interaction> history =
      InteractionsWith(interactions_.RowOrEmpty(user), item);
  if (!history.empty()) own.history = &histories_.emplace_back(history.begin(), history.end());
  return own;
}

Reaction OverlayWriter::ReactionOf(uint32_t user, uint32_t item, const UserItem& own,
                                   bool has_times) const {
  if (own.history == nullptr) return ReactionTo(stored().reactions.RowOrEmpty(user), item);
  return Reaction::Of(item, Resolve(*own.history, has_times));
}

template <typename Update>
void OverlayWriter::UpdateUserItem(uint32_t user, uint32_t item, Update update) {
  const auto [entry, is_first] = user_items_.try_emplace({user, item});
  UserItem& own = entry->second;
  const size_t held = own.history != nullptr ? own.history->capacity() : 0;
  if (is_first) own = StoredUserItem(user, item);
  const UserItem before = own;
  const bool has_times = stored().reactions.has_times != 0;
  const Reaction reaction_before = ReactionOf(user, item, own, has_times);
  const Reaction timed_before =
      has_times ? reaction_before : ReactionOf(user, item, own, /*has_times=*/true);
  Reaction reaction = reaction_before;
  update(own);
  if (own.history != nullptr) {
    if (derives_interests_) SetTagCount(*own.history, item, own.tags);
    const Feedback feedback = Resolve(*own.history, has_times);
    reaction = Reaction::Of(item, feedback);
    own.interest = feedback.like_weight();
    history_bytes_ += (own.history->capacity() - held) * sizeof(Interaction);
  } else if (derives_interests_) {
    own.interest = static_cast<float>(own.tags);
  }

  if (own.interest != before.interest)
    overlay_->interests.Add(user, sequence_, {item, own.interest});
  if (reaction != reaction_before) overlay_->reactions.Add(user, sequence_, reaction);
  if (stored().item_users.ok())
    SetLikeTime(user, timed_before,
                has_times ? reaction : ReactionOf(user, item, own, /*has_times=*/true));
  const auto known_by = [](const UserItem& one) {
    return one.interest == 0 && one.tags > 0 ? kOnlyTagged : one.interest;
  };
  if (known_by(own) != known_by(before))
    audiences_.SetKnown(user, reaction, known_by(before), known_by(own), sequence_);
}

void OverlayWriter::SetLikeTime(uint32_t user, const Reaction& before, const Reaction& now) {
  if (before == now || (before.sense != Sense::kLike && now.sense != Sense::kLike)) return;
  if (stored().reactions.has_times == 0) overlay_->live_likes.Add(user, sequence_, now);
  RecentLikes recent = overlay_->RecentLikesOf(now.target, kLatestSequence);
  recent.Add(before, -1);
  recent.Add(now);
  overlay_->recent_likes.Add(now.target, sequence_, recent);
  trend_.Replace(before, now, sequence_);
}

void OverlayWriter::AddInteraction(uint32_t user, const Interaction& live) {
  UpdateUserItem(user, live.item, [&](UserItem& own) {
    if (own.history == nullptr) {
      const Feedback row =
          FeedbackOf(own.interest, ReactionTo(stored().reactions.RowOrEmpty(user), live.item));
      own.history = &histories_.emplace_back();
      if (row.sense != Sense::kNeutral) own.history->push_back(Interaction::OfRow(live.item, row));
    }
    AddLogged(*own.history, live);
  });
}

void OverlayWriter::SetTagging(uint32_t user, uint32_t item, uint32_t tag, bool is_there) {
  const Tagging tagging{UserId{user}, ItemId{item}, TagId{tag}};
  if (!taggings_.Set(tagging, is_there)) return;
  if (catalogs_[Kind::kTags].is_removed(tag))
    overlay_->entities[Kind::kTags].Restore(tag, sequence_);
  UpdateUserItem(user, item, [&](UserItem& own) {
    own.tags = is_there ? own.tags + 1 : std::max(own.tags, 1U) - 1;
  });
  UpdateTagUses(tagging, is_there);
}

void OverlayWriter::UpdateTagUses(const Tagging& tagging, bool is_there) {
  const uint32_t tag = Number(tagging.tag);
  for (const Kind kind : kGraphKinds) {
    if (taggings_.Frequency(kind, tagging) != (is_there ? 1 : 0)) continue;
    overlay_->attributes[kind].SetTag(tagging[kind], tag, catalogs_[Kind::kTags], is_there,
                                      sequence_);
  }
  if (stored().tags.ok())
    SetFrequency(Number(tagging.user), tag, taggings_.Frequency(Kind::kUsers, tagging));
}

void OverlayWriter::SetFrequency(uint32_t user, uint32_t tag, uint32_t frequency) {
  overlay_->uses.Add(user, sequence_, {tag, static_cast<float>(frequency)});
  overlay_->holders.Add(tag, sequence_, {user, static_cast<float>(frequency)});
}

// Readers filter the rows that cannot be found from the entity. The others are edited here.
void OverlayWriter::Remove(Kind kind, uint32_t entity) {
  RemoveLinks(kind, entity);
  if (kind == Kind::kUsers) {
    RemoveTaggingsOfUser(entity);
  } else {
    for (const Tagging& one : taggings_.EverOf(kind, entity))
      SetTagging(Number(one.user), entity, Number(one.tag), /*is_there=*/false);
  }
  // A tag's name may be all that is left of someone.
  for (const Tagging& one : taggings_.EverOf(kind, entity)) {
    const uint32_t tag = Number(one.tag);
    if (taggings_.Uses(tag) == 0 && !catalogs_[Kind::kTags].is_removed(tag))
      overlay_->entities[Kind::kTags].Remove(tag, sequence_);
  }
  overlay_->entities[kind].Remove(entity, sequence_);
}

void OverlayWriter::RemoveLinks(Kind kind, uint32_t entity) {
  if (!stored().graphs[kind].ok()) return;
  const OrderedGraph& graph = stored().graphs[kind]->graph;
  Edits& pairs = overlay_->pairs[kind];
  for (const Arc& link : TransitionRow(graph, graph.order.position(entity),
                                       LastEdits(pairs.Newest(entity, kLatestSequence)))) {
    const Vertex other = graph.order.vertex(link.target);
    for (const auto& [from, to] : {Pair(entity, other), Pair(other, entity)}) {
      pairs.Add(from, sequence_, {to, 0});
      if (kind == Kind::kUsers) overlay_->follows.Add(from, sequence_, {to, 0});
    }
  }
}

void OverlayWriter::RemoveTaggingsOfUser(uint32_t user) {
  for (const Tagging& tagging : taggings_.EverOf(Kind::kUsers, user)) {
    if (taggings_.Set(tagging, /*is_there=*/false)) UpdateTagUses(tagging, /*is_there=*/false);
  }
  // A version may have the frequencies, and not the taggings behind them.
  if (!stored().tags.ok()) return;
  for (const TagUse& use : UsesRow(stored().tags->uses.RowOrEmpty(user),
                                   LastEdits(overlay_->uses.Newest(user, kLatestSequence))))
    SetFrequency(user, Number(use.tag), 0);
}

}  // namespace coterie
