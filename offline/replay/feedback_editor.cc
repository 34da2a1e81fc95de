#include "offline/replay/feedback_editor.h"

#include <algorithm>
#include <utility>

#include "offline/feedback_rows.h"

namespace coterie {
namespace {

void SortByItem(std::vector<Interaction>& row) {
  if (!std::ranges::is_sorted(row, {}, &Interaction::item))
    std::ranges::stable_sort(row, {}, &Interaction::item);
}

bool GivesATime(const UserInteraction& added) {
  const Interaction& one = added.second;
  return one.is_live && one.sense == Sense::kLike && (!one.is_interest || one.dated != kNoTime);
}

void ReplaceFilesByTagCounts(std::span<const Arc> tagged, std::vector<Interaction>& row) {
  std::erase_if(row, [](const Interaction& one) { return !one.is_live; });
  for (const Arc& item : tagged)
    row.push_back(
        Interaction::OfRow(item.target, Feedback::Of(Sense::kLike, item.weight, kNoTime)));
}

}  // namespace

std::vector<Interaction> InteractionsOf(const Dataset& dataset, uint32_t user) {
  const std::span<const Reaction> reactions = dataset.reactions.RowOrEmpty(user);
  std::vector<Interaction> rows;
  if (dataset.interests && user < dataset.interests->size()) {
    const std::span<const Arc> likes = (*dataset.interests)[user];
    const std::vector<Micros> times = TimesOf(likes, reactions);
    for (size_t i = 0; i < likes.size(); ++i) {
      rows.push_back(Interaction::OfRow(likes[i].target,
                                        Feedback::Of(Sense::kLike, likes[i].weight, times[i])));
    }
  }
  for (const Reaction& reaction : reactions) {
    if (reaction.is_passed_over())
      rows.push_back(Interaction::OfRow(reaction.target, FeedbackOf(0, reaction)));
  }
  SortByItem(rows);
  std::vector<Interaction> all;
  ForEachPairOfEither(dataset.interactions.RowOrEmpty(user), rows, [&](auto stored, auto row) {
    for (const Interaction& one : stored.empty() ? row : stored) all.push_back(one);
  });
  return all;
}

uint32_t FeedbackEditor::Successor(Kind kind, uint32_t entity, Micros dated,
                                   std::span<const uint32_t> numbers) const {
  if (numbers[entity] != kNone) return numbers[entity];
  const auto found = returns_[kind].find(entity);
  if (found == returns_[kind].end() || dated <= found->second.since) return kNone;
  return numbers[found->second.successor];
}

uint64_t FeedbackEditor::Finish(Dataset& dataset, const ByKind<std::vector<uint32_t>>& numbers,
                                const Combine& combine) && {
  if (!dataset.interests && dataset.taggings.empty() && added_.empty()) return 0;
  const std::vector<uint32_t>& users = numbers[Kind::kUsers];
  const std::vector<uint32_t>& items = numbers[Kind::kItems];
  const uint32_t user_count = dataset.entities[Kind::kUsers].size();
  dataset.derives_interests = dataset.derives_interests || !dataset.interests;
  const Graph tagged =
      dataset.derives_interests ? InterestsByTaggings(user_count, dataset.taggings) : Graph();

  FeedbackRows rows(dataset.reactions.has_times != 0 || std::ranges::any_of(added_, GivesATime));
  std::erase_if(added_, [&](const UserInteraction& one) {
    return users[one.first] == kNone || items[one.second.item] == kNone;
  });
  for (auto& [user, one] : added_) {
    user = users[user];
    one.item = items[one.item];
  }
  const Interactions added = GroupByUser({}, std::exchange(added_, {}), user_count);

  std::vector<uint32_t> earlier_numbers(user_count);
  for (uint32_t user = 0; user < users.size(); ++user) {
    if (users[user] != kNone) earlier_numbers[users[user]] = user;
  }
  for (const auto& [removed, back] : returns_[Kind::kUsers])
    earlier_numbers[users[back.successor]] = removed;

  uint64_t pairs = 0;
  for (uint32_t user = 0; user < user_count; ++user) {
    std::vector<Interaction> own = InteractionsOf(dataset, earlier_numbers[user]);
    for (Interaction& one : own) {
      const bool stays = Successor(Kind::kUsers, earlier_numbers[user], one.dated, users) != kNone;
      one.item = stays ? Successor(Kind::kItems, one.item, one.dated, items) : kNone;
    }
    std::erase_if(own, [](const Interaction& one) { return one.item == kNone; });
    if (dataset.derives_interests) ReplaceFilesByTagCounts(tagged[user], own);
    SortByItem(own);
    ForEachPairOfEither(own, added.RowOrEmpty(user), [&](auto had, auto more) {
      if (more.empty()) {
        rows.Add(had);
        return;
      }
      PairHistory history(had.begin(), had.end());
      combine(history, more);
      rows.Add(history);
      ++pairs;
    });
    rows.EndUser();
  }
  std::move(rows).MoveTo(dataset);
  return pairs;
}

}  // namespace coterie
