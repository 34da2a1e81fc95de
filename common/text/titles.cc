#include "common/text/titles.h"

#include <xxhash.h>

#include <algorithm>
#include <cmath>

#include "absl/container/flat_hash_map.h"
#include "fmt/core.h"

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "common/base/strings.h"

namespace coterie {
namespace {

constexpr size_t kLabelsTried = 4;  // The most telling of those that are true.

// As "thrash metal, metal" does.
bool RepeatsItself(std::string_view first, std::string_view second) {
  const std::array keys = {LabelKey(first), LabelKey(second)};
  return keys[0].find(keys[1]) != std::string::npos || keys[1].find(keys[0]) != std::string::npos;
}

}  // namespace

std::string LabelKey(std::string_view label) {
  static constexpr std::array<std::string_view, 12> kPlaceholders = {
      "n/a",   "nogenre", "nogenreslisted", "none",          "notset",    "null",
      "other", "unknown", "uncategorised",  "uncategorized", "undefined", "unspecified"};
  std::string key = Fold(label);
  std::erase_if(key, [](char c) { return c == ' ' || c == '-' || c == '_'; });
  std::string_view bare = key;
  if (bare.size() > 1 && bare.front() == '(' && bare.back() == ')')
    bare = bare.substr(1, bare.size() - 2);
  return std::ranges::count(kPlaceholders, bare) > 0 ? "" : key;
}

uint32_t LastingKey(std::string_view text) {
  return std::max(1U, static_cast<uint32_t>(XXH3_64bits(text.data(), text.size())));
}

std::vector<CarriedLabel> CountLabels(const Rows<Arc>& labels, std::span<const Arc> members) {
  std::vector<CarriedLabel> counts;
  constexpr size_t kUsualLabels = 64;
  counts.reserve(kUsualLabels);
  absl::flat_hash_map<uint32_t, uint32_t> places(kUsualLabels);
  for (const Arc& member : members) {
    const std::span<const Arc> own = labels.RowOrEmpty(member.target);
    for (const Arc& label : own) {
      const auto [place, is_new] = places.try_emplace(label.target, Size32(counts));
      CarriedLabel& count =
          is_new ? counts.emplace_back(CarriedLabel{label.target}) : counts[place->second];
      ++count.carriers;
      count.share += member.weight;
      count.strength += member.weight * label.weight / own.front().weight;
    }
  }
  const double total = TotalWeight(members);
  for (CarriedLabel& count : counts) {
    count.share /= total;
    count.strength /= total;
  }
  return counts;
}

void SortByTelling(std::vector<CarriedLabel>& labels,
                   absl::FunctionRef<double(uint32_t label)> elsewhere) {
  std::ranges::stable_sort(labels, std::greater(), [&](const CarriedLabel& one) {
    return one.strength * std::log(one.share / elsewhere(one.label));
  });
}

double ShareWithAll(const Rows<Arc>& labels, std::span<const Arc> members,
                    std::span<const uint32_t> wanted) {
  double with_all = 0;
  for (const Arc& member : members) {
    const std::span<const Arc> own = labels.RowOrEmpty(member.target);
    const auto carries = [&](uint32_t label) {
      return std::ranges::count(own, label, &Arc::target) > 0;
    };
    if (std::ranges::all_of(wanted, carries)) with_all += member.weight;
  }
  return with_all / TotalWeight(members);
}

std::string JoinTitle(std::vector<std::string> parts, uint32_t copy) {
  if (copy > 1 || parts.empty()) parts.push_back(fmt::format("#{}", copy));
  return Join(parts, ", ");
}

std::optional<Title> Titler::Keep(const TitleSubject& subject, const TitleKeys& former) {
  std::vector<uint32_t> labels;
  std::vector<uint32_t> members;
  size_t parts = 0;
  for (const uint32_t key : former) {
    if (key == 0) break;
    ++parts;
    const auto label = std::ranges::find(
        subject.labels, key, [&](const CarriedLabel& one) { return KeyOf(one.label, true); });
    if (label != subject.labels.end()) labels.push_back(label->label);
    const auto member =
        std::ranges::find(subject.members, key, [&](uint32_t one) { return KeyOf(one, false); });
    if (member != subject.members.end()) members.push_back(*member);
  }
  if (parts > 0 && labels.size() == parts && subject.share_with_all(labels) >= subject.true_share)
    return Take(labels, /*are_labels=*/true);
  return parts > 0 && members.size() == parts ? Take(members, /*are_labels=*/false) : std::nullopt;
}

Title Titler::Choose(const TitleSubject& subject) {
  std::vector<uint32_t> best;
  for (const CarriedLabel& one : subject.labels) {
    if (one.share >= subject.share_of_a_new_title && best.size() < kLabelsTried)
      best.push_back(one.label);
  }
  for (size_t first = 0; first < best.size(); ++first) {
    for (size_t second = first + 1; second < best.size(); ++second) {
      const std::vector pair = {best[first], best[second]};
      if (RepeatsItself(name_of_label_(pair[0]), name_of_label_(pair[1])) ||
          subject.share_with_all(pair) < subject.share_of_a_new_title)
        continue;
      if (std::optional<Title> title = Take(pair, /*are_labels=*/true)) return *std::move(title);
    }
    if (std::optional<Title> title = Take({best[first]}, /*are_labels=*/true))
      return *std::move(title);
  }
  // Groups that overlap may have the same leaders.
  const std::vector<uint32_t>& members = subject.members;
  for (size_t second = 1; second < members.size(); ++second) {
    if (std::optional<Title> title = Take({members[0], members[second]}, /*are_labels=*/false))
      return *std::move(title);
  }
  const std::span leaders = Prefix(std::span(members), 2);
  for (uint32_t copy = 1;; ++copy) {
    if (std::optional<Title> title =
            Take({leaders.begin(), leaders.end()}, /*are_labels=*/false, copy))
      return *std::move(title);
  }
}

bool Titler::Reserve(std::string_view text) { return taken_.insert(Fold(text)).second; }

std::optional<Title> Titler::Take(std::vector<uint32_t> parts, bool are_labels, uint32_t copy) {
  Title title{.is_by_labels = are_labels, .parts = std::move(parts), .copy = copy};
  std::vector<std::string> names;
  for (const uint32_t part : title.parts) {
    title.keys[names.size()] = KeyOf(part, are_labels);
    names.emplace_back(are_labels ? name_of_label_(part) : name_of_member_(part));
  }
  title.text = JoinTitle(names, copy);
  if (!Reserve(title.text)) return std::nullopt;
  std::ranges::reverse(names);
  if (names.size() > 1) Reserve(JoinTitle(std::move(names), copy));
  return title;
}

}  // namespace coterie
