#include "common/messages/changes.h"

#include <vector>

#include "common/base/status.h"
#include "common/messages/attribute_messages.h"

namespace coterie {
namespace {

class RowChecker {
 public:
  explicit RowChecker(bool removes) : removes_(removes) {}

  absl::Status Check(const v1::Change::Link& link) const {
    RETURN_IF_ERROR(CheckId("source", link.source()));
    RETURN_IF_ERROR(CheckId("target", link.target()));
    return CheckWeight(link.weight());
  }

  absl::Status Check(const v1::Change::Interest& interest) const {
    RETURN_IF_ERROR(CheckUserAndItem(interest));
    return CheckWeight(interest.weight());
  }

  absl::Status Check(const v1::Change::Tagging& tagging) const {
    RETURN_IF_ERROR(CheckUserAndItem(tagging));
    return CheckId("tag", tagging.tag());
  }

  absl::Status Check(const v1::Change::User& user) const { return CheckEntity(user); }

  absl::Status Check(const v1::Change::Item& item) const {
    if (item.classes_size() > kMaxClassesOfAnItem) {
      return InvalidArgument("classes has {} entries; give at most {}", item.classes_size(),
                             kMaxClassesOfAnItem);
    }
    for (const std::string& name : item.classes())
      RETURN_IF_ERROR(CheckId("an entry of classes", name));
    return CheckEntity(item);
  }

 private:
  // Whatever an index holds must be removable, however it came in.
  absl::Status CheckText(std::string_view field, std::string_view text) const {
    if (removes_ || text.find('\0') == std::string_view::npos) return absl::OkStatus();
    return InvalidArgument("{} has a zero byte, so it is not text; take that out", field);
  }

  absl::Status CheckId(std::string_view field, std::string_view id) const {
    if (Trim(id).empty()) return InvalidArgument("{} is empty; give it a value", field);
    if (Trim(id).size() <= kMaxIdBytes) return CheckText(field, id);
    return InvalidArgument("{} is longer than the limit of 1 KiB; shorten it", field);
  }

  static absl::Status CheckWeight(double weight) {
    if (IsWeight(weight)) return absl::OkStatus();
    return InvalidArgument("weight is {}; use 0, or {} to {}", weight, kMinWeight, kMaxWeight);
  }

  template <typename Row>
  absl::Status CheckUserAndItem(const Row& row) const {
    RETURN_IF_ERROR(CheckId("user_id", row.user_id()));
    return CheckId("item_id", row.item_id());
  }

  template <typename Entity>
  absl::Status CheckEntity(const Entity& row) const {
    RETURN_IF_ERROR(CheckId("id", row.id()));
    RETURN_IF_ERROR(CheckText("name", row.name()));
    RETURN_IF_ERROR(CheckText("text", row.text()));
    return CheckAttributes(row.attributes());
  }

  bool removes_;
};

absl::Status CheckRow(const v1::Change& change) {
  const RowChecker checker(change.remove());
  switch (change.row_case()) {
    case v1::Change::kLink:
      return checker.Check(change.link());
    case v1::Change::kItemLink:
      return checker.Check(change.item_link());
    case v1::Change::kInterest:
      return checker.Check(change.interest());
    case v1::Change::kTagging:
      return checker.Check(change.tagging());
    case v1::Change::kUser:
      return checker.Check(change.user());
    case v1::Change::kItem:
      return checker.Check(change.item());
    default:
      return InvalidArgument(
          "it has no row; give one of link, item_link, interest, tagging, user and item");
  }
}

class Player {
 public:
  Player(const v1::Change& change, ChangeSink& sink)
      : removes_(change.remove()), merges_(change.merge()), sink_(sink) {}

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
    if (removes_) {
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
    if (item != kNone && !(merges_ && classes.empty())) sink_.Classify(item, classes);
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

  bool removes_;
  bool merges_;
  ChangeSink& sink_;
};

}  // namespace

absl::Status CheckChange(const v1::Change& change) {
  RETURN_IF_ERROR(CheckRow(change));
  const size_t bytes = change.ByteSizeLong();
  if (bytes <= kMaxChangeBytes) return absl::OkStatus();
  return InvalidArgument("it takes {} bytes, and the limit for a row is 1 MiB; shorten its texts",
                         WithCommas(bytes));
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
  Player player(change, sink);
  if (change.has_link()) player.Play(Kind::kUsers, change.link());
  if (change.has_item_link()) player.Play(Kind::kItems, change.item_link());
  if (change.has_interest()) player.Play(change.interest());
  if (change.has_tagging()) player.Play(change.tagging());
  if (change.has_user()) player.PlayEntity(Kind::kUsers, change.user());
  if (change.has_item()) player.Play(change.item());
}

}  // namespace coterie
