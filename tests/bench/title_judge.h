#pragma once

#include <algorithm>
#include <map>
#include <set>
#include <string>

#include "common/text/titles.h"
#include "tests/support/server.h"

namespace coterie {

// Judges the titles of communities of items from the exports alone.
class TitleJudge {
 public:
  explicit TitleJudge(const BuiltIndex& index) {
    std::map<std::string, std::string> tags;
    for (const auto& row : index.Export("tags")) tags[row[0]] = row[1].empty() ? row[0] : row[1];
    for (const auto& row : index.Export("taggings"))
      labels_[row[1]].insert(LabelKey(tags.contains(row[2]) ? tags[row[2]] : row[2]));
    for (const auto& row : index.Export("item-classes")) labels_[row[0]].insert(LabelKey(row[1]));
    for (const auto& row : index.Export("interests")) users_[row[1]] += row[2] != "0" ? 1 : 0;
  }

  // Whether half of the `members` carry each label of the title, by popularity, and all that are
  // `shown` do.
  template <typename Message, typename Entities>
  bool IsTrue(const Message& community, const Entities& shown,
              const std::vector<std::string>& members) {
    const bool has_two = community.labels_size() > 1 &&
                         community.title() == community.labels(0) + ", " + community.labels(1);
    const bool has_one = community.labels_size() > 0 && community.title() == community.labels(0);
    for (int i = 0; i < (has_two ? 2 : (has_one ? 1 : 0)); ++i) {
      const auto carries = [&, key = LabelKey(community.labels(i))](const std::string& item) {
        return labels_[item].contains(key);
      };
      double balance = 0;
      for (const std::string& item : members)
        balance += carries(item) ? users_[item] : -users_[item];
      if (balance < 0 || !std::ranges::all_of(shown, carries, &v1::Entity::id)) return false;
    }
    return true;
  }

 private:
  std::map<std::string, std::set<std::string>> labels_;
  std::map<std::string, double> users_;  // Who like each item.
};

}  // namespace coterie
