#include "offline/communities/describer.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "common/containers/dictionary.h"
#include "common/layout/community_layout.h"
#include "offline/communities/settings.h"

namespace coterie {
namespace {

// What the children of one parent must stand out from.
struct Backdrop {
  absl::flat_hash_map<uint32_t, double> shares;  // Of the parent's labels.
  absl::flat_hash_set<std::string_view> named;   // The parts of its title, and of those above.
};

class Describer {
 public:
  Describer(MemberFacts& facts, const CommunityTables* above, std::span<const TitleKeys> former,
            const CommunityTables& tables)
      : facts_(facts),
        above_(above),
        former_(former),
        tables_(tables),
        pages_(*tables.pages),
        kind_(tables.family.member_kind()),
        is_theme_(tables.family.kind == CommunityKind::kTheme),
        // Items say more than users' names do, and are nobody's own business.
        named_kind_(pages_.affiliates.entries.empty() ? kind_ : Kind::kItems),
        labels_(facts.labels(kind_)),
        titles_(tables.size()),
        label_rows_(tables.size()) {}

  void Run(CommunityPages& pages) {
    DescribeSiblings(pages_.top_level(), kNone);
    // A parent's number is below its children's.
    for (uint32_t parent = 0; parent + 1 < pages_.by_parent.size(); ++parent)
      DescribeSiblings(pages_.by_parent[parent], parent);
    Store(pages);
  }

 private:
  std::vector<Arc> Weighed(std::span<const Arc> members) const {
    std::vector<Arc> weighed(members.begin(), members.end());
    for (Arc& member : weighed) member.weight = facts_.WeightInATitle(kind_, member.target);
    return weighed;
  }

  std::string_view NameOf(const StoredTitle& title, uint32_t part,
                          const StringArray& labels) const {
    return title.kind == StoredTitle::kByLabels ? labels[part]
                                                : facts_.name(static_cast<Kind>(title.kind), part);
  }

  Backdrop BackdropOf(uint32_t parent) const {
    const CommunityTables& family = above_ != nullptr ? *above_ : tables_;
    std::vector<Arc> members;
    for (uint32_t entity = 0; parent == kNone && entity < labels_.strongest.size(); ++entity)
      members.push_back({entity});
    Backdrop backdrop;
    for (const CarriedLabel& one :
         CountLabels(labels_.strongest,
                     Weighed(parent == kNone ? members : family.parts[0].members[parent])))
      backdrop.shares[one.label] = one.share;
    for (uint32_t holder = parent; holder != kNone;
         holder = above_ != nullptr ? kNone : pages_.parents[holder]) {
      const StoredTitle& title =
          above_ != nullptr ? above_->pages->titles[holder] : titles_[holder];
      for (const uint32_t part : title.parts) {
        if (part != kNone)
          backdrop.named.insert(NameOf(
              title, part, above_ != nullptr ? above_->pages->label_names : Borrow(labels_.names)));
      }
    }
    return backdrop;
  }

  // A theme goes by its taggings.
  void AddThemeLabels(uint32_t theme, TitleSubject& subject) const {
    std::vector<Edge> taggings;
    for (const Arc& tag : tables_.MembersOf(theme, Kind::kTags)) {
      if (labels_.of_tags[tag.target] != kNone)
        taggings.push_back({0, labels_.of_tags[tag.target], tag.weight});
    }
    for (const Arc& label : Heaviest(MakeGraph(1, taggings)).arcs) {
      const double share = double{label.weight} / tables_.support[theme];
      if (share >= PageSettings::kTrueShareOfATheme)
        subject.labels.push_back({.label = label.target, .share = share});
    }
    subject.true_share = PageSettings::kTrueShareOfATheme;
    subject.share_of_a_new_title = PageSettings::kShareOfANewThemeTitle;
    subject.share_with_all = [this, theme,
                              shares = subject.labels](std::span<const uint32_t> wanted) {
      if (wanted.size() > 1 && ShareWithAll(labels_.all, tables_.MembersOf(theme, kind_), wanted) <
                                   PageSettings::kItemsWithBothTags)
        return 0.0;
      return std::ranges::find(shares, wanted.back(), &CarriedLabel::label)->share;
    };
  }

  void AddLabels(uint32_t community, const Backdrop& backdrop, TitleSubject& subject) const {
    const std::vector<Arc> members = Weighed(tables_.MembersOf(community, kind_));
    subject.labels = CountLabels(labels_.strongest, members);
    // A label of one member may be a word of their own.
    std::erase_if(subject.labels, [&](const CarriedLabel& one) {
      return one.carriers < 2 || one.is_weak() || !one.SetsApartFrom(backdrop.shares.at(one.label));
    });
    SortByTelling(subject.labels, [&](uint32_t label) { return backdrop.shares.at(label); });
    subject.share_of_a_new_title = PageSettings::kShareOfANewTitle;
    subject.share_with_all = [this, members](std::span<const uint32_t> wanted) {
      return ShareWithAll(labels_.strongest, members, wanted);
    };
  }

  Kind NamedKindOf(uint32_t community) const {
    return tables_.MembersOf(community, named_kind_).empty() ? kind_ : named_kind_;
  }

  TitleSubject SubjectOf(uint32_t community, const Backdrop& backdrop) const {
    TitleSubject subject;
    is_theme_ ? AddThemeLabels(community, subject) : AddLabels(community, backdrop, subject);
    std::erase_if(subject.labels, [&](const CarriedLabel& one) {
      return labels_.is_blocked[one.label] || backdrop.named.contains(labels_.names[one.label]);
    });
    const Kind kind = NamedKindOf(community);
    for (const Arc& member : Prefix(tables_.MembersOf(community, kind), PageSettings::kExemplars)) {
      if (facts_.MayBeNamed(kind, member.target)) subject.members.push_back(member.target);
    }
    std::ranges::stable_partition(subject.members, [&](uint32_t member) {
      return !backdrop.named.contains(facts_.name(kind, member));
    });
    return subject;
  }

  void DescribeSiblings(std::span<const uint32_t> siblings, uint32_t parent) {
    if (siblings.empty()) return;
    const Backdrop backdrop = is_theme_ ? Backdrop() : BackdropOf(parent);
    Kind kind = named_kind_;
    Titler titler([&](uint32_t label) { return labels_.names[label]; },
                  [&](uint32_t member) { return facts_.id(kind, member); },
                  [&](uint32_t member) { return facts_.name(kind, member); });
    // Those who keep their titles have the first claim, and then the largest.
    std::vector<std::pair<uint32_t, TitleSubject>> untitled;
    for (const uint32_t community : siblings) {
      if (community == pages_.catch_all) continue;
      kind = NamedKindOf(community);
      TitleSubject subject = SubjectOf(community, backdrop);
      if (const std::optional<Title> kept = titler.Keep(subject, former_[community])) {
        SetTitle(community, *kept, subject);
      } else {
        untitled.emplace_back(community, std::move(subject));
      }
    }
    for (const auto& [community, subject] : untitled) {
      kind = NamedKindOf(community);
      SetTitle(community, titler.Choose(subject), subject);
    }
  }

  void SetTitle(uint32_t community, const Title& title, const TitleSubject& subject) {
    StoredTitle& stored = titles_[community];
    stored = {.kind = title.is_by_labels ? StoredTitle::kByLabels : Number(NamedKindOf(community)),
              .copy = title.copy};
    std::ranges::copy(title.parts, stored.parts.begin());
    std::vector<uint32_t>& labels = label_rows_[community];
    if (title.is_by_labels) labels = title.parts;
    for (const CarriedLabel& one : subject.labels) {
      if (labels.size() < TitleSettings::kLabels && std::ranges::count(labels, one.label) == 0)
        labels.push_back(one.label);
    }
  }

  // Where a title has labels that this kind can carry, only members who do.
  std::vector<uint32_t> ExemplarsOf(uint32_t community, Kind kind) const {
    const StoredTitle& title = titles_[community];
    std::vector<uint32_t> wanted(title.parts.begin(), std::ranges::find(title.parts, kNone));
    const bool can_carry = kind == kind_ || (kind == Kind::kItems && labels_.are_of_items);
    if (title.kind != StoredTitle::kByLabels || !can_carry) wanted.clear();
    std::vector<uint32_t> exemplars;
    for (const Arc& member : tables_.MembersOf(community, kind)) {
      if (exemplars.size() == PageSettings::kExemplars) break;
      if (wanted.empty() || ShareWithAll(is_theme_ ? labels_.all : facts_.labels(kind).strongest,
                                         std::array{Arc{member.target}}, wanted) > 0)
        exemplars.push_back(member.target);
    }
    return exemplars;
  }

  // With only the labels that are used.
  void Store(CommunityPages& pages) {
    for (const Kind kind : kGraphKinds) {
      std::vector<std::vector<uint32_t>> rows;
      for (uint32_t community = 0; community < tables_.size(); ++community)
        rows.push_back(ExemplarsOf(community, kind));
      pages.exemplars[kind] = JoinRows(rows);
    }
    Dictionary used;
    StringList texts;
    for (uint32_t community = 0; community < tables_.size(); ++community) {
      StoredTitle& title = titles_[community];
      std::string text;
      for (uint32_t& part : title.parts) {
        if (part == kNone) break;
        text.append(NameOf(title, part, Borrow(labels_.names))).append(" ");
        if (title.kind == StoredTitle::kByLabels) part = used.Add(labels_.names[part]);
      }
      for (uint32_t& label : label_rows_[community]) {
        text.append(labels_.names[label]).append(" ");
        label = used.Add(labels_.names[label]);
      }
      texts.Add(FoldForSearch(text));
    }
    pages.label_names = Freeze(used.strings());
    pages.labels = JoinRows(label_rows_);
    pages.titles = std::move(titles_);
    pages.search_texts = Freeze(std::move(texts));
  }

  MemberFacts& facts_;
  const CommunityTables* above_;
  const std::span<const TitleKeys> former_;
  const CommunityTables& tables_;
  const CommunityPages& pages_;
  const Kind kind_;
  const bool is_theme_;
  const Kind named_kind_;
  const MemberLabels& labels_;
  // By community, with the numbers of `labels_`.
  std::vector<StoredTitle> titles_;
  std::vector<std::vector<uint32_t>> label_rows_;
};

}  // namespace

void DescribeCommunities(MemberFacts& facts, const CommunityTables* above,
                         std::span<const TitleKeys> former, CommunityTables& tables) {
  Describer(facts, above, former, tables).Run(*tables.pages);
}

}  // namespace coterie
