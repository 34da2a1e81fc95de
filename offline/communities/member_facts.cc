#include "offline/communities/member_facts.h"

#include "common/containers/sparse_sums.h"
#include "offline/communities/settings.h"
#include "offline/text/descriptions.h"
#include "offline/text/settings.h"
#include "offline/text/vertex_labels.h"

namespace coterie {
namespace {

Graph LabelsByLikes(const Graph& interests, const MemberLabels& of_items) {
  Graph labels;
  SparseSums likes(of_items.names.size());
  std::vector<Arc> own;
  for (uint32_t user = 0; user < interests.size(); ++user) {
    for (const Arc& item : interests[user]) {
      for (const Arc& label : of_items.strongest[item.target]) likes.Add(label.target, 1);
    }
    own.clear();
    likes.MoveTo(own);
    const float least = PageSettings::kLikesWithALabel * static_cast<float>(interests[user].size());
    std::erase_if(own, [&](const Arc& label) { return label.weight < least; });
    KeepHeaviest(own, TextSettings::kLabelsPerVertex);
    labels.AddVertex(own);
  }
  return labels;
}

}  // namespace

const MemberLabels& MemberFacts::labels(Kind kind) {
  std::optional<MemberLabels>& made = labels_[kind];
  if (made) return *made;
  if (kind == Kind::kUsers && dataset_.interests &&
      !labels(Kind::kItems).strongest.entries.empty()) {
    made = labels(Kind::kItems);
    made->strongest = LabelsByLikes(*dataset_.interests, *made);
    return *made;
  }
  VertexLabels given;
  if (IsDescribed(dataset_, kind)) given = CollectLabels(dataset_, kind, least_users_);
  made = {.names = std::move(given.names),
          .strongest = Heaviest(given.of_vertices, TextSettings::kLabelsPerVertex),
          .all = std::move(given.of_vertices),
          .of_tags = std::move(given.of_tags),
          .are_of_items = kind == Kind::kItems};
  for (uint32_t label = 0; label < made->names.size(); ++label)
    made->is_blocked.push_back(blocked_.Blocks(made->names[label]));
  return *made;
}

const Graph* MemberFacts::likes(Kind kind) {
  if (!dataset_.interests) return nullptr;
  if (kind == Kind::kUsers) return &*dataset_.interests;
  if (!users_of_items_) users_of_items_ = Transpose(*dataset_.interests, count(Kind::kItems));
  return &*users_of_items_;
}

float MemberFacts::popularity(Kind kind, uint32_t entity) {
  if (kind == Kind::kItems && dataset_.interests)
    return static_cast<float>((*likes(kind))[entity].size());
  return popularity_[kind].empty() ? 1 : popularity_[kind][entity];
}

}  // namespace coterie
