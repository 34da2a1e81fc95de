#include "common/base/feedback.h"

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "fmt/format.h"

#include "common/base/folding.h"
#include "common/base/ids.h"
#include "common/base/status.h"

namespace coterie {
namespace {

constexpr std::array<std::string_view, 4> kSenseNames = {"ignore", "like", "seen", "dislike"};

std::string KeyOfType(std::string_view name) {
  std::string key = Fold(name);
  std::erase_if(key, [](char c) { return absl::ascii_ispunct(c) || c == ' '; });
  return key.empty() ? std::string(name) : key;
}

}  // namespace

std::string_view NameOf(Sense sense) { return kSenseNames[static_cast<size_t>(sense)]; }

std::optional<Sense> SenseNamed(std::string_view name) {
  const auto* const found = std::ranges::find(kSenseNames, name);
  return found != kSenseNames.end() ? std::optional(static_cast<Sense>(found - kSenseNames.begin()))
                                    : std::nullopt;
}

std::optional<EventMeaning> EventMeaning::Parse(std::string_view text) {
  if (const std::optional<Sense> sense = SenseNamed(text))
    return EventMeaning{*sense, *sense == Sense::kLike ? 1.0F : 0.0F};
  double weight = 0;
  if (!absl::SimpleAtod(ToAbsl(text), &weight) || !IsWeight(weight)) return std::nullopt;
  return EventMeaning{weight > 0 ? Sense::kLike : Sense::kNeutral, static_cast<float>(weight)};
}

std::string EventMeaning::ToString() const {
  return sense == Sense::kLike ? fmt::to_string(weight) : std::string(NameOf(sense));
}

Feedback Feedback::Of(Sense sense, float weight, Micros time) {
  if (sense != Sense::kLike)
    return sense == Sense::kNeutral ? Feedback() : Feedback{sense, 0, kNoTime, time};
  return weight > 0 ? Feedback{sense, weight, time, time} : Feedback();
}

void Feedback::Add(const EventMeaning& event, Micros time) {
  const bool is_open = sense == Sense::kNeutral || sense == Sense::kSeen;
  if (event.sense == Sense::kNeutral || (event.sense == Sense::kSeen && !is_open)) return;
  if (event.sense == Sense::kSeen) {
    *this = Of(Sense::kSeen, 0, std::max(decided_at, time));
    return;
  }
  if (is_open) *this = {.sense = event.sense};
  if (event.sense == Sense::kLike) {
    weight = std::min(weight + event.weight, static_cast<float>(kMaxWeight));
    liked_at = std::max(liked_at, time);
  }
  if (event.sense == Sense::kDislike ? time >= decided_at
                                     : event.is_heaviest && time > decided_at) {
    sense = event.sense;
    decided_at = time;
  }
}

absl::StatusOr<EventTypes> EventTypes::Parse(std::string_view text) {
  EventTypes result;
  float heaviest = 0;
  for (const std::string_view entry : Split(text, ',')) {
    if (Trim(entry).empty()) continue;
    const size_t equals = entry.rfind('=');
    const std::string_view name = Trim(entry.substr(0, equals));
    const auto meaning = equals == std::string_view::npos
                             ? std::nullopt
                             : EventMeaning::Parse(Trim(entry.substr(equals + 1)));
    if (!meaning || name.empty() || !IsUtf8(name)) {
      return InvalidArgument(
          "{} is no event type; give a name and a weight, dislike, seen or ignore, as in "
          "view=1,purchase=5,thumbs_down=dislike",
          Quoted(entry));
    }
    if (result.Find(name).ok())
      return InvalidArgument("the event type {} is there twice; give it once", Quoted(name));
    result.types_.push_back({std::string(name), KeyOfType(name), *meaning});
    result.types_.back().meaning.type = static_cast<uint16_t>(result.types_.size() - 1);
    heaviest = std::max(heaviest, meaning->weight);
  }
  for (Type& type : result.types_) type.meaning.is_heaviest = type.meaning.weight == heaviest;
  return result;
}

std::string EventTypes::ToString() const {
  std::vector<std::string> entries;
  entries.reserve(types_.size());
  for (const Type& type : types_) entries.push_back(type.name + '=' + type.meaning.ToString());
  return Join(entries, ",");
}

absl::StatusOr<EventMeaning> EventTypes::Find(std::string_view name) const {
  auto found = std::ranges::find(types_, name, &Type::name);
  if (found == types_.end()) found = std::ranges::find(types_, KeyOfType(name), &Type::key);
  if (found != types_.end()) return found->meaning;
  std::vector<std::string> known;
  known.reserve(types_.size());
  for (const Type& type : types_) known.push_back(Quoted(type.name));
  return InvalidArgument(
      "the event type {} is unknown, and {}; build with it in --event-types, as a weight, dislike, "
      "seen or ignore",
      Quoted(name), known.empty() ? "no type is known" : "the known ones are " + Join(known, ", "));
}

}  // namespace coterie
