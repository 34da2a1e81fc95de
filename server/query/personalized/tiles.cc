#include "server/query/personalized/tiles.h"

#include <algorithm>

#include "common/base/sequences.h"
#include "common/text/titles.h"
#include "server/query/communities/messages.h"
#include "server/query/members/ranking.h"
#include "server/query/personalized/community_id.h"

namespace coterie {
namespace {

constexpr int kTopMembersOfATile = NodeSummaries::kPopular;

struct Tile {
  const Community& community;
  const Summary& summary;
  v1::PersonalizedCommunity& out;
  std::vector<Range> ranges;
  StoredCommunity holder;  // With no tables if there is none.
};

class TileDescriber {
 public:
  TileDescriber(const Presenter& presenter, Kind graph, const TreeIndex& index)
      : presenter_(presenter),
        snapshot_(presenter.snapshot()),
        catalog_(snapshot_.catalog(graph)),
        graph_(graph),
        index_(index),
        titler_([this](uint32_t label) { return index_.labels->names[label]; },
                [this](Position member) { return catalog_.id(index_.tree.vertex(member)); },
                [this](Position member) { return catalog_.name(index_.tree.vertex(member)); }) {}

  // A community of the directory that is far from the need is as its page has it. An editor's title
  // also goes to what is most of one.
  void TakeFromDirectory(const Tile& tile) {
    if (tile.out.is_catch_all() && titler_.Reserve(kTitleOfACatchAll))
      tile.out.mutable_title()->assign(kTitleOfACatchAll);
    if (tile.holder.tables == nullptr || tile.holder.is_catch_all()) return;
    const bool is_far = tile.community.size == tile.holder.size() && tile.summary.own.empty();
    const CommunityEdit* const edit = snapshot_.community_edit(tile.holder.key());
    const bool is_edited =
        edit != nullptr && !edit->title.empty() && 2 * tile.community.size > tile.holder.size();
    if (!is_far && !is_edited) return;
    std::string title = TitleOf(presenter_, tile.holder);
    if (!titler_.Reserve(title)) return;
    tile.out.set_title(std::move(title));
    if (!is_far || presenter_.is_restricted()) return;
    for (const std::string_view label : coterie::LabelsOf(snapshot_, tile.holder))
      tile.out.add_labels()->assign(label);
    for (const Vertex member : tile.holder.pages().exemplars[graph_][tile.holder.number]) {
      if (tile.out.top_members_size() < kTopMembersOfATile)
        presenter_.Add(graph_, member, *tile.out.mutable_top_members());
    }
  }

  void Describe(const Tile& tile) {
    if (!tile.out.top_members().empty()) return;
    std::vector<Position> popular;
    for (const uint32_t rank : index_.MostPopular(tile.community.pieces)) {
      if (rank != kNone) popular.push_back(index_.graph.by_popularity[rank]);
    }
    const std::vector<CarriedLabel> telling = LabelsOf(tile, popular);
    TitleSubject subject = SubjectOf(tile, telling);
    if (!std::ranges::all_of(popular, [&](Position member) { return Shows(member); }))
      popular = MostPopularMembers(
          index_.graph, {tile.ranges, presenter_.visibility(graph_), kTopMembersOfATile});
    for (const Position member : popular) {
      if (!snapshot_.hidden().words.Blocks(catalog_.name(index_.tree.vertex(member))))
        subject.members.push_back(member);
    }
    std::vector<uint32_t> labels;
    if (tile.out.title().empty()) {
      Title title = titler_.Choose(subject);
      tile.out.set_title(std::move(title.text));
      if (title.is_by_labels) labels = std::move(title.parts);
    }
    AddTopMembers(tile, popular, labels);
    for (const CarriedLabel& one : telling) {
      if (std::ranges::count(labels, one.label) == 0) labels.push_back(one.label);
    }
    for (const uint32_t label : labels) tile.out.add_labels()->assign(index_.labels->names[label]);
  }

 private:
  bool Shows(Position position) const {
    return presenter_.visibility(graph_).Shows(index_.tree.vertex(position));
  }

  // A label that half of the weight carries is on some of the most popular, so only theirs are
  // tried.
  std::vector<CarriedLabel> LabelsOf(const Tile& tile, std::span<const Position> popular) const {
    constexpr size_t kOfTheNeed = 3;  // Their labels then come first among equals.
    if (!index_.labels) return {};
    const TreeLabels& all = *index_.labels;
    std::vector<Arc> sample;
    for (const Position member : popular) sample.push_back({member});
    for (const Arc& member : Prefix(std::span(tile.summary.own), kOfTheNeed))
      sample.push_back({member.target});
    std::erase_if(sample, [&](const Arc& member) {
      return catalog_.is_removed(index_.tree.vertex(member.target));
    });
    std::vector<CarriedLabel> labels = CountLabels(all.by_vertex, sample);
    std::erase_if(labels, [&](const CarriedLabel& one) {
      return snapshot_.hidden().of_graphs[graph_][one.label] || one.is_weak();
    });
    KeepFirst(labels, TitleSettings::kLabels, [](const CarriedLabel& a, const CarriedLabel& b) {
      return std::pair(a.strength, b.label) > std::pair(b.strength, a.label);
    });
    for (CarriedLabel& one : labels) {
      const double share = all.carriers.ShareOf(one.label, tile.ranges);
      one.strength *= share / std::exchange(one.share, share);
    }
    const auto elsewhere = [&](uint32_t label) { return all.carriers.ShareOfAll(label); };
    std::erase_if(
        labels, [&](const CarriedLabel& one) { return !one.SetsApartFrom(elsewhere(one.label)); });
    SortByTelling(labels, elsewhere);
    return labels;
  }

  // A title must also be true of the need that is there. One member goes by its name.
  TitleSubject SubjectOf(const Tile& tile, std::span<const CarriedLabel> labels) const {
    TitleSubject subject;
    subject.share_of_a_new_title = subject.true_share;
    // At least so many carry them all.
    subject.share_with_all = [this, &own = tile.summary.own,
                              labels](std::span<const uint32_t> wanted) {
      double share = 1;
      for (const uint32_t label : wanted)
        share -= 1 - std::ranges::find(labels, label, &CarriedLabel::label)->share;
      return own.empty() ? share
                         : std::min(share, ShareWithAll(index_.labels->by_vertex, own, wanted));
    };
    std::ranges::copy_if(labels, std::back_inserter(subject.labels), [&](const CarriedLabel& one) {
      return tile.community.size > 1 &&
             subject.share_with_all({&one.label, 1}) >= subject.true_share;
    });
    return subject;
  }

  void AddTopMembers(const Tile& tile, std::span<const Position> popular,
                     std::span<const uint32_t> labels) const {
    std::vector<Position> added;
    const auto add = [&](Position member) {
      if (added.size() == kTopMembersOfATile || std::ranges::count(added, member) > 0 ||
          (!labels.empty() &&
           ShareWithAll(index_.labels->by_vertex, std::array{Arc{member}}, labels) == 0))
        return;
      if (presenter_.Add(graph_, index_.tree.vertex(member), *tile.out.mutable_top_members()) !=
          nullptr)
        added.push_back(member);
    };
    for (const Arc& member : tile.summary.own) add(member.target);
    std::ranges::for_each(popular, add);
  }

  const Presenter& presenter_;
  const Snapshot& snapshot_;
  const Catalog& catalog_;
  const Kind graph_;
  const TreeIndex& index_;
  Titler titler_;
};

}  // namespace

void WriteTiles(const Presenter& presenter, Kind graph, const TreeIndex& index,
                const TreeDirectory& directory, const Partition& partition,
                std::span<const Summary> summaries, std::span<const Node> catch_alls,
                v1::GetPersonalizedCommunitiesResponse& response) {
  std::vector<Tile> tiles;
  tiles.reserve(summaries.size());
  for (const Summary& summary : summaries) {
    const Community& community = partition.communities()[summary.community];
    v1::PersonalizedCommunity& out = *response.add_communities();
    Tile& tile = tiles.emplace_back(Tile{community, summary, out, RangesOf(index.tree, community)});
    uint32_t holder = directory.HolderOf(tile.ranges);
    while (directory.is_hidden(holder)) holder = directory.tables->pages->parents[holder];
    if (holder != kNone) {
      tile.holder = {directory.tables, holder};
      out.set_directory_id(tile.holder.id());
    }
    out.set_id(EncodeCommunityId(presenter.snapshot(), {graph, tile.ranges}));
    out.set_code(index.tree.Code(community.node));
    out.set_size(community.size);
    out.set_is_catch_all(std::ranges::count(catch_alls, community.node) > 0);
    out.set_relevance(summary.relevance);
    out.set_need_share(summary.need_share);
  }
  // The largest has the first claim on a title.
  std::vector<uint32_t> by_size = Iota(tiles.size());
  std::ranges::stable_sort(by_size, std::greater(),
                           [&](uint32_t i) { return tiles[i].community.size; });
  TileDescriber describer(presenter, graph, index);
  for (const uint32_t i : by_size) describer.TakeFromDirectory(tiles[i]);
  for (const uint32_t i : by_size) describer.Describe(tiles[i]);
}

}  // namespace coterie
