#include "offline/replay/standing_changes.h"

#include <algorithm>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"

#include "common/base/folding.h"
#include "common/base/ids.h"
#include "common/base/strings.h"
#include "common/messages/changes.h"

namespace coterie {
namespace {

// What the changes that come later do to earlier ones. It is told of them from the last backwards.
class LaterChanges {
 public:
  // Takes out of `change` what they have overwritten. Returns whether anything is left. Unless it
  // `is_new`, it has met the changes before it already, and they need not hear of it.
  bool Reduce(v1::Change& change, bool is_new) {
    is_new_ = is_new;
    if (change.has_user()) return ReduceEntity(Kind::kUsers, change, *change.mutable_user());
    if (change.has_item()) return ReduceEntity(Kind::kItems, change, *change.mutable_item());
    if (change.has_community()) return IsLastOfAField(change);
    if (change.has_tagging()) {
      const v1::Change::Tagging& row = change.tagging();
      return IsLastOfRow(change, {Kind::kUsers, row.user_id()}, {Kind::kItems, row.item_id()},
                         Fold(Trim(row.tag())));
    }
    if (change.has_interest()) {
      // A removal may be dated before one that came earlier.
      const v1::Change::Interest& row = change.interest();
      return IsLastOfRow(change, {Kind::kUsers, row.user_id()}, {Kind::kItems, row.item_id()},
                         std::to_string(MicrosOf(row.time())));
    }
    const Kind kind = change.has_link() ? Kind::kUsers : Kind::kItems;
    const v1::Change::Link& link = change.has_link() ? change.link() : change.item_link();
    return IsLastOfRow(change, {kind, link.source()}, {kind, link.target()}, "");
  }

 private:
  using Named = std::pair<Kind, std::string_view>;

  struct Entity {
    bool is_removed = false;
    bool is_replaced = false;
    absl::flat_hash_set<std::string> fields;  // That are set. An attribute's name follows a quote.
  };

  bool IsRemoved(const Named& named) const {
    const auto found = entities_[named.first].find(ToAbsl(Trim(named.second)));
    return found != entities_[named.first].end() && found->second.is_removed;
  }

  bool IsLastOfRow(const v1::Change& change, const Named& first, const Named& second,
                   std::string rest) {
    if (IsRemoved(first) || IsRemoved(second)) return false;
    Row row(change.row_case(), Trim(first.second), Trim(second.second), std::move(rest));
    return is_new_ ? rows_.insert(std::move(row)).second : !rows_.contains(row);
  }

  bool IsLastOfAField(const v1::Change& change) {
    const v1::Change::Community& said = change.community();
    const auto is_last = [&](bool is_given, const char* field) {
      return (is_given || change.remove()) &&
             rows_.emplace(change.row_case(), said.id(), std::to_string(said.origin()), field)
                 .second;
    };
    const bool has_last_title = is_last(said.has_title(), "title");
    return is_last(said.has_hidden(), "hidden") || has_last_title;
  }

  template <typename Message>
  bool ReduceEntity(Kind kind, const v1::Change& change, Message& message) {
    const absl::string_view id = ToAbsl(Trim(message.id()));
    const bool has_later = entities_[kind].contains(id);
    if (!has_later && !is_new_) return true;
    Entity& later = entities_[kind][id];
    later.is_removed = later.is_removed || change.remove();
    if (later.is_removed || later.is_replaced) return false;
    later.is_replaced = !change.merge();

    bool is_needed = !has_later || !change.merge();
    const auto is_overwritten = [&](bool is_given, const std::string& field) {
      const bool stands = is_given && later.fields.insert(field).second;
      is_needed = is_needed || stands;
      return !stands;
    };
    if (is_overwritten(!Trim(message.name()).empty(), "name")) message.clear_name();
    if (is_overwritten(!Trim(message.text()).empty(), "text")) message.clear_text();
    if constexpr (std::is_same_v<Message, v1::Change::Item>) {
      if (is_overwritten(!message.classes().empty(), "classes")) message.clear_classes();
      if (is_overwritten(!message.vector().empty(), "vector")) message.clear_vector();
    }
    auto& attributes = *message.mutable_attributes()->mutable_fields();
    for (auto one = attributes.begin(); one != attributes.end();)
      one = is_overwritten(true, '"' + one->first) ? attributes.erase(one) : std::next(one);
    return is_needed;
  }

  using Row = std::tuple<int, std::string, std::string, std::string>;

  bool is_new_ = true;
  absl::flat_hash_set<Row> rows_;
  ByKind<absl::flat_hash_map<std::string, Entity>> entities_;
};

// The order of a message's attributes would otherwise differ from run to run.
std::string Serialized(const v1::Change& change) {
  std::string bytes;
  {
    google::protobuf::io::StringOutputStream stream(&bytes);
    google::protobuf::io::CodedOutputStream coded(&stream);
    coded.SetSerializationDeterministic(true);
    change.SerializeToCodedStream(&coded);
  }
  return bytes;
}

}  // namespace

void StandingChanges::Add(const v1::Change& change, Micros logged_at) {
  if (change.has_event() || (change.has_interest() && !change.remove())) return;
  changes_.Add(change.SerializeAsString());
  times_.push_back(logged_at);
}

void StandingChanges::Finish(PastChanges& past) const {
  if (times_.empty()) return;
  LaterChanges later;
  StringList backwards;
  std::vector<bool> is_for_a_community;
  std::vector<Micros> times;
  v1::Change change;
  const auto keep = [&](const StringArray& all, std::span<const Micros> logged_at, bool is_new) {
    for (uint32_t i = all.size(); i-- > 0;) {
      change.ParseFromArray(all[i].data(), static_cast<int>(all[i].size()));
      if (!later.Reduce(change, is_new)) continue;
      backwards.Add(change.has_user() || change.has_item() ? Serialized(change) : all[i]);
      times.push_back(logged_at[i]);
      is_for_a_community.push_back(change.has_community());
    }
  };
  keep(Borrow(changes_), times_, /*is_new=*/true);
  keep(past.standing, past.standing_times, /*is_new=*/false);

  StringList standing;
  StringList for_communities;
  for (uint32_t i = backwards.size(); i-- > 0;) {
    standing.Add(backwards[i]);
    if (is_for_a_community[i]) for_communities.Add(backwards[i]);
  }
  past.community_changes = Freeze(std::move(for_communities));
  std::ranges::reverse(times);
  past.standing = Freeze(std::move(standing));
  past.standing_times = std::move(times);
}

}  // namespace coterie
