#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "common/base/times.h"

namespace coterie {

// How a user stands to an item. These numbers are stored.
enum class Sense : uint32_t { kNeutral = 0, kLike = 1, kSeen = 2, kDislike = 3 };

// "like", "seen" or "dislike", and the inverse.
std::string_view NameOf(Sense sense);
std::optional<Sense> SenseNamed(std::string_view name);

inline constexpr uint16_t kNoEventType = UINT16_MAX;

// What one type of event says. With kNeutral it says nothing.
struct EventMeaning {
  Sense sense = Sense::kNeutral;
  float weight = 0;              // Of a like.
  bool is_heaviest = false;      // Whether no other type weighs more.
  uint16_t type = kNoEventType;  // Its place among the EventTypes.

  // A weight, "dislike", "seen" or "ignore".
  static std::optional<EventMeaning> Parse(std::string_view text);
  std::string ToString() const;
};

// All that is known of one user and one item.
struct Feedback {
  Sense sense = Sense::kNeutral;
  float weight = 0;  // Of the likes.
  Micros liked_at = kNoTime;
  Micros decided_at = kNoTime;  // Of the event or the interest that gave it its sense.

  // One that is set, and is not a sum of events. A like of weight 0 is none.
  static Feedback Of(Sense sense, float weight, Micros time);

  float like_weight() const { return sense == Sense::kLike ? weight : 0; }
  Micros time() const { return sense == Sense::kLike ? liked_at : decided_at; }

  // Likes add up. A dislike holds until a later like of the heaviest type, so that looking at an
  // item again does not undo it. Being seen changes neither. The order of events does not matter.
  void Add(const EventMeaning& event, Micros time);
};

// The value of --event-types. Names match in any case, and whatever their spaces and punctuation.
class EventTypes {
 public:
  // From "view=1,purchase=5,thumbs_down=dislike".
  static absl::StatusOr<EventTypes> Parse(std::string_view text);
  std::string ToString() const;

  bool empty() const { return types_.empty(); }
  size_t size() const { return types_.size(); }
  const std::string& name(size_t type) const { return types_[type].name; }

  // Fails with INVALID_ARGUMENT, and lists the known ones.
  absl::StatusOr<EventMeaning> Find(std::string_view name) const;

 private:
  struct Type {
    std::string name;
    std::string key;
    EventMeaning meaning;
  };

  std::vector<Type> types_;
};

// How an index takes interests and events.
struct FeedbackRules {
  EventTypes event_types;
  std::optional<double> dislike_below;

  // For an interest that has a weight, and does not say which it is.
  Sense SenseOf(double weight) const {
    return dislike_below && weight < *dislike_below ? Sense::kDislike : Sense::kLike;
  }
};

}  // namespace coterie
