#include "common/messages/changes.h"

#include <algorithm>
#include <cmath>

#include "common/base/status.h"
#include "common/messages/attribute_messages.h"

namespace coterie {
namespace {

// A Value holds a double, so a 64-bit id has been rounded by the time that it is one.
bool MayBeRounded(const google::protobuf::Value& value) {
  constexpr double kFirstAmbiguousInteger = 0x1p53;
  constexpr double kLargestId = 0x1p64;
  const double size = std::abs(value.number_value());
  return (size >= kFirstAmbiguousInteger && size <= kLargestId) ||
         std::ranges::any_of(value.list_value().values(), MayBeRounded);
}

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
    RETURN_IF_ERROR(CheckTime("time", interest.time()));
    if (!v1::Feedback_IsValid(interest.feedback()))
      return InvalidArgument(
          "feedback is {}; it must be FEEDBACK_LIKE, FEEDBACK_SEEN or FEEDBACK_DISLIKE",
          static_cast<int>(interest.feedback()));
    return CheckWeight(interest.weight());
  }

  absl::Status Check(const v1::Change::Event& event) const {
    if (removes_) return InvalidArgument("an event cannot be removed; remove or set the interest");
    RETURN_IF_ERROR(CheckUserAndItem(event));
    RETURN_IF_ERROR(CheckId("type", event.type()));
    if (!event.id().empty()) RETURN_IF_ERROR(CheckId("id", event.id()));
    return CheckTime("time", event.time());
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
    if (item.vector_size() > kMaxVectorDimensions ||
        !std::ranges::all_of(item.vector(), [](float value) { return std::isfinite(value); }))
      return InvalidArgument("vector is out of range; give up to {} finite numbers",
                             kMaxVectorDimensions);
    return CheckEntity(item);
  }

  absl::Status Check(const v1::Change::Community& community) const {
    if (!Trim(community.title()).empty()) RETURN_IF_ERROR(CheckId("title", community.title()));
    if (!removes_ && !community.has_title() && !community.has_hidden())
      return InvalidArgument("it changes nothing; give title or hidden");
    return CheckId("id", community.id());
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
    for (const auto& [name, value] : row.attributes().fields()) {
      if (MayBeRounded(value))
        return InvalidArgument(
            "the attribute {} has a number too large to keep all its digits; put the number in "
            "quotes",
            Quoted(name));
    }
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
    case v1::Change::kEvent:
      return checker.Check(change.event());
    case v1::Change::kTagging:
      return checker.Check(change.tagging());
    case v1::Change::kUser:
      return checker.Check(change.user());
    case v1::Change::kItem:
      return checker.Check(change.item());
    case v1::Change::kCommunity:
      return checker.Check(change.community());
    default:
      return InvalidArgument(
          "it has no row; give one of link, item_link, interest, event, tagging, user, item and "
          "community");
  }
}

}  // namespace

absl::Status CheckTime(std::string_view field, const google::protobuf::Timestamp& time) {
  constexpr int32_t kNanosPerSecond = 1'000'000'000;
  if (time.seconds() >= 0 && time.seconds() < kLatestTime / kMicrosPerSecond && time.nanos() >= 0 &&
      time.nanos() < kNanosPerSecond)
    return absl::OkStatus();
  return InvalidArgument(
      "{} has {} seconds; give a time from 1970 to 9999, and not in milliseconds", field,
      time.seconds());
}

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

}  // namespace coterie
