#include "common/changes/player.h"

#include <vector>

#include "absl/strings/numbers.h"

#include "common/base/status.h"
#include "common/messages/attribute_messages.h"
#include "common/messages/changes.h"

namespace coterie {

namespace {

// A row that is dated further ahead of the log than this has no date to go by.
constexpr Micros kMaxClockLead = 3600 * kMicrosPerSecond;

template <typename Row>
Micros DateOf(const Row& row) {
  return row.has_time() ? MicrosOf(row.time()) : kNoTime;
}

}  // namespace

class ChangePlayer::OneChange {
 public:
  OneChange(ChangePlayer& player, const v1::Change& change, Micros logged_at, ChangeSink& sink)
      : rules_(player.rules_),
        memory_(player.memory_),
        removes_(change.remove()),
        merges_(change.merge()),
        logged_at_(logged_at),
        sink_(sink) {}

  bool Play(Kind kind, const v1::Change::Link& link) {
    if (IsRuledOut(kind, link.source()) || IsRuledOut(kind, link.target())) return false;
    const uint32_t source = NumberOf(kind, link.source());
    const uint32_t target = NumberOf(kind, link.target());
    if (source != kNone && target != kNone && source != target)
      sink_.SetLink(kind, source, target, WeightOf(link));
    return true;
  }

  bool Play(const v1::Change::Interest& interest) {
    if (IsRuledOut(interest, DateOf(interest))) return false;
    const bool is_rating =
        !removes_ && interest.feedback() == v1::FEEDBACK_UNSPECIFIED && interest.weight() > 0;
    const Sense sense = is_rating ? rules_.SenseOf(interest.weight()) : SenseOf(interest);
    Interaction interaction =
        Interaction::OfEvent(kNone, {sense, WeightOf(interest)}, DateOf(interest));
    interaction.is_interest = true;
    interaction.is_rating = is_rating;
    AddInteraction(interest, interaction);
    return true;
  }

  bool Play(const v1::Change::Event& event) {
    const std::string_view id = Trim(event.id());
    if (!id.empty() && !memory_.AddEvent(id, Trim(event.user_id()), Trim(event.item_id())))
      return false;
    const absl::StatusOr<EventMeaning> known = rules_.event_types.Find(event.type());
    const EventMeaning meaning =
        known.ok() ? *known : EventMeaning::Parse(event.meaning()).value_or(EventMeaning());
    if (meaning.sense == Sense::kNeutral || IsRuledOut(event, DateOf(event))) return false;
    Interaction interaction = Interaction::OfEvent(kNone, meaning, DateOf(event));
    interaction.id = HashOfEventId(id);
    AddInteraction(event, interaction);
    return true;
  }

  bool Play(const v1::Change::Tagging& tagging) {
    if (IsRuledOut(tagging, kNoTime)) return false;
    const uint32_t user = NumberOf(Kind::kUsers, tagging.user_id());
    const uint32_t item = NumberOf(Kind::kItems, tagging.item_id());
    const uint32_t tag = sink_.FindTag(Trim(tagging.tag()), !removes_);
    if (user != kNone && item != kNone && tag != kNone)
      sink_.SetTagging(user, item, tag, !removes_);
    return true;
  }

  // Returns the entity, or kNone after a removal.
  template <typename Entity>
  uint32_t PlayEntity(Kind kind, const Entity& row) {
    const uint32_t entity = NumberOf(kind, row.id());
    if (removes_) {
      memory_.AddRemoval(kind, Trim(row.id()), logged_at_);
      if (entity != kNone) sink_.Remove(kind, entity);
      return kNone;
    }
    sink_.Describe(kind, entity, UnlessKept(row.name()), UnlessKept(row.text()));
    std::vector<AttributeEdit> edits = ToEdits(row.attributes());
    for (auto& [name, value] : edits) {
      // One that does not fit was logged before the attribute had this type, and is kept as it is.
      if (value)
        value = ReadAs(sink_.TypeOfAttribute(kind, name, TypeOf(*value)), *value).value_or(*value);
    }
    sink_.SetAttributes(kind, entity, edits, merges_);
    return entity;
  }

  void Play(const v1::Change::Item& row) {
    const uint32_t item = PlayEntity(Kind::kItems, row);
    if (item == kNone) return;
    memory_.AddReturn(Trim(row.id()));
    std::vector<std::string_view> classes;
    for (const std::string& name : row.classes()) classes.push_back(Trim(name));
    if (!merges_ || !classes.empty()) sink_.Classify(item, classes);
    if (!merges_ || !row.vector().empty())
      sink_.SetVector(item, {row.vector().data(), row.vector().data() + row.vector_size()});
  }

 private:
  uint32_t NumberOf(Kind kind, std::string_view id) {
    return removes_ ? sink_.Find(kind, Trim(id)) : sink_.FindOrAdd(kind, Trim(id));
  }

  template <typename Row>
  void AddInteraction(const Row& row, Interaction interaction) {
    const uint32_t user = NumberOf(Kind::kUsers, row.user_id());
    interaction.item = NumberOf(Kind::kItems, row.item_id());
    interaction.logged = logged_at_;
    interaction.is_live = true;
    if (user != kNone && interaction.item != kNone) sink_.AddInteraction(user, interaction);
  }

  std::optional<std::string_view> UnlessKept(std::string_view text) const {
    if (merges_ && Trim(text).empty()) return std::nullopt;
    return Trim(text);
  }

  template <typename Row>
  float WeightOf(const Row& row) const {
    if (removes_) return 0;
    return row.has_weight() ? static_cast<float>(row.weight()) : 1;
  }

  // Whether the entity's removal bars a row that names it.
  bool IsRuledOut(Kind kind, std::string_view id, Micros dated = kNoTime) const {
    id = Trim(id);
    const Micros removed_at = memory_.RemovedAt(kind, id);
    if (removed_at == kNoTime) return false;
    if (dated != kNoTime && dated < removed_at) return true;
    if (sink_.Find(kind, id) != kNone) return false;
    if (kind == Kind::kItems) return memory_.IsTakenDown(id);
    return removes_ || dated > logged_at_ + kMaxClockLead;
  }

  template <typename Row>
  bool IsRuledOut(const Row& row, Micros dated) const {
    return IsRuledOut(Kind::kUsers, row.user_id(), dated) ||
           IsRuledOut(Kind::kItems, row.item_id(), dated);
  }

  Sense SenseOf(const v1::Change::Interest& interest) const {
    if (removes_) return Sense::kNeutral;
    if (interest.feedback() == v1::FEEDBACK_SEEN) return Sense::kSeen;
    if (interest.feedback() == v1::FEEDBACK_DISLIKE) return Sense::kDislike;
    return WeightOf(interest) > 0 ? Sense::kLike : Sense::kNeutral;
  }

  const FeedbackRules& rules_;
  ChangeMemory& memory_;
  bool removes_;
  bool merges_;
  Micros logged_at_;
  ChangeSink& sink_;
};

absl::StatusOr<FeedbackRules> FeedbackRulesOf(const v1::Manifest& manifest) {
  const auto& parameters = manifest.parameters();
  FeedbackRules rules;
  if (parameters.contains("event-types")) {
    ASSIGN_OR_RETURN(rules.event_types, EventTypes::Parse(parameters.at("event-types")));
  }
  if (parameters.contains("interests-dislike-below") &&
      !absl::SimpleAtod(parameters.at("interests-dislike-below"), &rules.dislike_below.emplace()))
    return DataLoss("the manifest's interests-dislike-below is no number; build from the files");
  return rules;
}

bool ChangePlayer::Play(const v1::Change& change, Micros logged_at, ChangeSink& sink) {
  OneChange player(*this, change, logged_at, sink);
  if (change.has_link()) return player.Play(Kind::kUsers, change.link());
  if (change.has_item_link()) return player.Play(Kind::kItems, change.item_link());
  if (change.has_interest()) return player.Play(change.interest());
  if (change.has_event()) return player.Play(change.event());
  if (change.has_tagging()) return player.Play(change.tagging());
  if (change.has_user()) player.PlayEntity(Kind::kUsers, change.user());
  if (change.has_item()) player.Play(change.item());
  // What is said of a community is no row of a table.
  return change.has_user() || change.has_item() || change.has_community();
}

}  // namespace coterie
