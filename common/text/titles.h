#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/functional/function_ref.h"

#include "common/containers/array.h"
#include "common/graph/graph.h"

// The one rule by which communities and shelves are titled: by one or two labels that are true of
// the members, or else by the names of two of them.

namespace coterie {

// What the spellings of one label share: its folded form, without spaces, hyphens and underscores.
// Empty for a placeholder, such as "(no genres listed)".
std::string LabelKey(std::string_view label);

// A hash of an id or a label, which is the same in every version.
uint32_t LastingKey(std::string_view text);

// The LastingKey of each label of a title, or of each member's id. A part that it lacks is 0.
using TitleKeys = std::array<uint32_t, 2>;

inline constexpr std::string_view kTitleOfACatchAll = "Everything else";

// These were chosen by reading the communities of Last.fm, MovieLens and Cora.
struct TitleSettings {
  static constexpr size_t kLabels = 5;  // That a community lists.
  // A label sets a group apart if this share carries it, so much more often than elsewhere.
  static constexpr double kLeastShare = 0.2;
  static constexpr double kLeastLift = 1.2;
  // And if it is this strong on them, beside their strongest. "Seen live" is on many, and tells of
  // none.
  static constexpr double kLeastStrength = 0.45;
};

// A label, and how far a group carries it.
struct CarriedLabel {
  uint32_t label = 0;
  uint32_t carriers = 0;
  double share = 0;     // Of the members' weight.
  double strength = 0;  // The same, where a member counts in full only for its strongest label.

  bool is_weak() const { return strength < TitleSettings::kLeastStrength * share; }
  bool SetsApartFrom(double share_elsewhere) const {
    return share >=
           std::max(TitleSettings::kLeastShare, TitleSettings::kLeastLift * share_elsewhere);
  }
};

// `labels` has each member's, the strongest first. The result is in the order in which they are
// met.
std::vector<CarriedLabel> CountLabels(const Rows<Arc>& labels, std::span<const Arc> members);

// Sorts by how much each tells, given the share that it has `elsewhere`.
void SortByTelling(std::vector<CarriedLabel>& labels,
                   absl::FunctionRef<double(uint32_t label)> elsewhere);

// The share of the members' weight that is on those who carry all of `wanted`.
double ShareWithAll(const Rows<Arc>& labels, std::span<const Arc> members,
                    std::span<const uint32_t> wanted);

// A group that needs a title.
struct TitleSubject {
  std::vector<CarriedLabel> labels;  // Those that may be shown, the most telling first.
  std::function<double(std::span<const uint32_t> labels)> share_with_all;
  std::vector<uint32_t> members;  // Those who may be named, the best first.
  // A title is true of this share. A new one must be of more, so that a small change does not undo
  // it.
  double true_share = 0.5;
  double share_of_a_new_title = 0.6;
};

struct Title {
  std::string text;
  TitleKeys keys{};
  bool is_by_labels = false;
  std::vector<uint32_t> parts;  // Its labels or its members.
  uint32_t copy = 1;            // Among those whose members have the same names.
};

// `copy` is as in Title.
std::string JoinTitle(std::vector<std::string> parts, uint32_t copy = 1);

// Gives siblings titles that all differ.
class Titler {
 public:
  using TextOf = std::function<std::string_view(uint32_t)>;

  Titler(TextOf name_of_label, TextOf id_of_member, TextOf name_of_member)
      : name_of_label_(std::move(name_of_label)),
        id_of_member_(std::move(id_of_member)),
        name_of_member_(std::move(name_of_member)) {}

  // The `former` title, unless it is no longer true or a sibling has it.
  std::optional<Title> Keep(const TitleSubject& subject, const TitleKeys& former);

  Title Choose(const TitleSubject& subject);

  // For a title that comes from elsewhere. False if a sibling has it.
  bool Reserve(std::string_view text);

 private:
  // Nothing if a sibling has those parts, in any order.
  std::optional<Title> Take(std::vector<uint32_t> parts, bool are_labels, uint32_t copy = 1);
  uint32_t KeyOf(uint32_t part, bool is_label) const {
    return LastingKey(is_label ? name_of_label_(part) : id_of_member_(part));
  }

  TextOf name_of_label_;
  TextOf id_of_member_;
  TextOf name_of_member_;
  absl::flat_hash_set<std::string> taken_;
};

}  // namespace coterie
