#include "common/changes/player.h"

#include <vector>

#include "absl/strings/numbers.h"

#include "common/base/status.h"
#include "common/messages/attribute_messages.h"
#include "common/messages/changes.h"

namespace coterie {

class ChangePlayer::OneChange {
 public:
  OneChange(ChangePlayer& player, const v1::Change& change, Micros logged_at, ChangeSink& sink)
      : player_(player),
        removes_(change.remove()),
        merges_(change.merge()),
        logged_at_(logged_at),
        sink_(sink) {}

  void Play(Kind kind, const v1::Change::Link& link) {
    const uint32_t source = NumberOf(kind, link.source());
    const uint32_t target = NumberOf(kind, link.target());
    if (source != kNone && target != kNone && source != target)
      sink_.SetLink(kind, source, target, WeightOf(link));
  }

  void Play(const v1::Change::Interest& interest) {
    if (IsFromBeforeARemoval(interest)) return;
    const uint32_t user = NumberOf(Kind::kUsers, interest.user_id());
    const uint32_t item = NumberOf(Kind::kItems, interest.item_id());
    if (user == kNone || item == kNone) return;
    Micros time = player_.has_times_ ? logged_at_ : kNoTime;
    if (interest.has_time()) {
      time = MicrosOf(interest.time());
      if (sink_.GetFeedback(user, item).time() > time) return;
    }
    sink_.SetFeedback(user, item, Feedback::Of(SenseOf(interest), WeightOf(interest), time));
  }

  void Play(const v1::Change::Event& event) {
    if (!event.id().empty() && !player_.memory_.AddEvent(event.id())) return;
    const absl::StatusOr<EventMeaning> known = player_.rules_.event_types.Find(event.type());
    const EventMeaning meaning =
        known.ok() ? *known : EventMeaning::Parse(event.meaning()).value_or(EventMeaning());
    if (meaning.sense == Sense::kNeutral || IsFromBeforeARemoval(event)) return;
    const uint32_t user = sink_.FindOrAdd(Kind::kUsers, Trim(event.user_id()));
    const uint32_t item = sink_.FindOrAdd(Kind::kItems, Trim(event.item_id()));
    Feedback feedback = sink_.GetFeedback(user, item);
    feedback.Add(meaning, event.has_time() ? MicrosOf(event.time()) : logged_at_);
    sink_.SetFeedback(user, item, feedback);
  }

  void Play(const v1::Change::Tagging& tagging) {
    const uint32_t user = NumberOf(Kind::kUsers, tagging.user_id());
    const uint32_t item = NumberOf(Kind::kItems, tagging.item_id());
    const uint32_t tag = sink_.FindTag(Trim(tagging.tag()), !removes_);
    if (user != kNone && item != kNone && tag != kNone)
      sink_.SetTagging(user, item, tag, !removes_);
  }

  // Returns the entity, or kNone after a removal.
  template <typename Entity>
  uint32_t PlayEntity(Kind kind, const Entity& row) {
    const uint32_t entity = NumberOf(kind, row.id());
    if (removes_) {
      player_.memory_.AddRemoval(kind, Trim(row.id()), logged_at_);
      if (entity != kNone) sink_.Remove(kind, entity);
      return kNone;
    }
    sink_.Describe(kind, entity, UnlessKept(row.name()), UnlessKept(row.text()));
    sink_.SetAttributes(kind, entity, ToEdits(row.attributes()), merges_);
    return entity;
  }

  void Play(const v1::Change::Item& row) {
    const uint32_t item = PlayEntity(Kind::kItems, row);
    std::vector<std::string_view> classes;
    for (const std::string& name : row.classes()) classes.push_back(Trim(name));
    if (item == kNone) return;
    if (!merges_ || !classes.empty()) sink_.Classify(item, classes);
    if (!merges_ || !row.vector().empty())
      sink_.SetVector(item, {row.vector().data(), row.vector().data() + row.vector_size()});
  }

 private:
  uint32_t NumberOf(Kind kind, std::string_view id) {
    return removes_ ? sink_.Find(kind, Trim(id)) : sink_.FindOrAdd(kind, Trim(id));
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

  template <typename Row>
  bool IsFromBeforeARemoval(const Row& row) const {
    return row.has_time() && (player_.memory_.WasRemovedAfter(Kind::kUsers, Trim(row.user_id()),
                                                              MicrosOf(row.time())) ||
                              player_.memory_.WasRemovedAfter(Kind::kItems, Trim(row.item_id()),
                                                              MicrosOf(row.time())));
  }

  Sense SenseOf(const v1::Change::Interest& interest) const {
    if (removes_) return Sense::kNeutral;
    if (interest.feedback() == v1::FEEDBACK_SEEN) return Sense::kSeen;
    if (interest.feedback() == v1::FEEDBACK_DISLIKE) return Sense::kDislike;
    const bool is_a_rating =
        interest.feedback() == v1::FEEDBACK_UNSPECIFIED && interest.weight() > 0;
    return is_a_rating ? player_.rules_.SenseOf(interest.weight()) : Sense::kLike;
  }

  ChangePlayer& player_;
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

void ChangePlayer::Play(const v1::Change& change, Micros logged_at, ChangeSink& sink) {
  OneChange player(*this, change, logged_at, sink);
  if (change.has_link()) player.Play(Kind::kUsers, change.link());
  if (change.has_item_link()) player.Play(Kind::kItems, change.item_link());
  if (change.has_interest()) player.Play(change.interest());
  if (change.has_event()) player.Play(change.event());
  if (change.has_tagging()) player.Play(change.tagging());
  if (change.has_user()) player.PlayEntity(Kind::kUsers, change.user());
  if (change.has_item()) player.Play(change.item());
}

}  // namespace coterie
