#include "common/messages/changes.h"

#include <vector>

#include "common/base/status.h"

namespace coterie {
namespace {

absl::Status CheckId(std::string_view field, std::string_view id) {
  if (Trim(id).empty()) return InvalidArgument("{} is empty; give it a value", field);
  if (Trim(id).size() <= kMaxIdBytes) return absl::OkStatus();
  return InvalidArgument("{} is longer than the limit of 1 KiB; shorten it", field);
}

template <typename Row>
absl::Status CheckWeight(const Row& row) {
  if (IsWeight(row.weight())) return absl::OkStatus();
  return InvalidArgument("weight is {}; use 0, or {} to {}", row.weight(), kMinWeight, kMaxWeight);
}

template <typename Row>
absl::Status CheckUserAndItem(const Row& row) {
  RETURN_IF_ERROR(CheckId("user_id", row.user_id()));
  return CheckId("item_id", row.item_id());
}

absl::Status CheckLink(const v1::Change::Link& link) {
  RETURN_IF_ERROR(CheckId("source", link.source()));
  RETURN_IF_ERROR(CheckId("target", link.target()));
  return CheckWeight(link);
}

class Player {
 public:
  Player(bool removes, ChangeSink& sink) : removes_(removes), sink_(sink) {}

  void Play(Kind kind, const v1::Change::Link& link) {
    const uint32_t source = NumberOf(kind, link.source());
    const uint32_t target = NumberOf(kind, link.target());
    if (source != kNone && target != kNone && source != target)
      sink_.SetLink(kind, source, target, WeightOf(link));
  }

  void Play(const v1::Change::Interest& interest) {
    const uint32_t user = NumberOf(Kind::kUsers, interest.user_id());
    const uint32_t item = NumberOf(Kind::kItems, interest.item_id());
    if (user != kNone && item != kNone) sink_.SetInterest(user, item, WeightOf(interest));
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
    if (!removes_) sink_.Describe(kind, entity, Trim(row.name()), Trim(row.text()));
    if (removes_ && entity != kNone) sink_.Remove(kind, entity);
    return removes_ ? kNone : entity;
  }

  void Play(const v1::Change::Item& row) {
    const uint32_t item = PlayEntity(Kind::kItems, row);
    std::vector<std::string_view> classes;
    for (const std::string& name : row.classes()) classes.push_back(Trim(name));
    if (item != kNone) sink_.Classify(item, classes);
  }

 private:
  uint32_t NumberOf(Kind kind, std::string_view id) {
    return removes_ ? sink_.Find(kind, Trim(id)) : sink_.FindOrAdd(kind, Trim(id));
  }

  template <typename Row>
  float WeightOf(const Row& row) const {
    if (removes_) return 0;
    return row.has_weight() ? static_cast<float>(row.weight()) : 1;
  }

  bool removes_;
  ChangeSink& sink_;
};

}  // namespace

absl::Status CheckChange(const v1::Change& change) {
  switch (change.row_case()) {
    case v1::Change::kLink:
      return CheckLink(change.link());
    case v1::Change::kItemLink:
      return CheckLink(change.item_link());
    case v1::Change::kInterest:
      RETURN_IF_ERROR(CheckUserAndItem(change.interest()));
      return CheckWeight(change.interest());
    case v1::Change::kTagging:
      RETURN_IF_ERROR(CheckUserAndItem(change.tagging()));
      return CheckId("tag", change.tagging().tag());
    case v1::Change::kUser:
      return CheckId("id", change.user().id());
    case v1::Change::kItem:
      for (const std::string& name : change.item().classes())
        RETURN_IF_ERROR(CheckId("an entry of classes", name));
      return CheckId("id", change.item().id());
    default:
      return InvalidArgument(
          "it has no row; give one of link, item_link, interest, tagging, user and item");
  }
}

absl::Status CheckChanges(const v1::ApplyChangesRequest& request) {
  if (request.changes().empty() || request.changes_size() > kMaxChangesInACall)
    return InvalidArgument("changes has {} entries; give 1 to {}", request.changes_size(),
                           kMaxChangesInACall);
  for (int i = 0; i < request.changes_size(); ++i) {
    if (const absl::Status status = CheckChange(request.changes(i)); !status.ok())
      return At(fmt::format("changes[{}]", i), status);
  }
  return absl::OkStatus();
}

void Play(const v1::Change& change, ChangeSink& sink) {
  Player player(change.remove(), sink);
  if (change.has_link()) player.Play(Kind::kUsers, change.link());
  if (change.has_item_link()) player.Play(Kind::kItems, change.item_link());
  if (change.has_interest()) player.Play(change.interest());
  if (change.has_tagging()) player.Play(change.tagging());
  if (change.has_user()) player.PlayEntity(Kind::kUsers, change.user());
  if (change.has_item()) player.Play(change.item());
}

}  // namespace coterie
