#include "server/overlay/views.h"

#include <algorithm>

#include "common/base/sequences.h"
#include "common/vectors/matrix.h"
#include "server/overlay/fresh_likes.h"

namespace coterie {
namespace {

using Arcs = std::span<const Arc>;

// Enough to find the region that a vertex belongs to.
constexpr size_t kMaxAnchors = 16;

}  // namespace

template <typename View, typename PatchView>
const View& OverlayViews::Once(const View& stored, PatchView patch) {
  if (const auto made = views_.find(&stored); made != views_.end())
    return *static_cast<const View*>(made->second);
  View& view = Keep(stored);
  patch(view);
  views_[&stored] = &view;
  return view;
}

template <typename Entry, typename Read>
void OverlayViews::Patch(Rows<Entry>& rows, uint32_t size, Read read) {
  const auto over_below = [read, below = rows](uint32_t row) {
    return read(row, below.RowOrEmpty(row));
  };
  rows =
      Rows<Entry>::From(Keep(typename Rows<Entry>::Source{size, over_below, rows.entry_count()}));
}

template <typename Entry, typename Change, typename Merge>
void OverlayViews::ApplyTo(Rows<Entry>& rows, uint32_t size,
                           const RowCache<std::vector<Entry>, Change>& cache, Merge merge) {
  if (cache.edits().IsEmptyAt(sequence_) && rows.size() == size) return;
  Patch(rows, size, [this, &cache, merge](uint32_t number, std::span<const Entry> stored) {
    const auto make = [&](const auto& /*newest*/, std::span<const Change> last) {
      return merge(stored, last);
    };
    const std::vector<Entry>* const row = cache.Get(number, sequence_, make);
    return row != nullptr ? std::span(*row) : stored;
  });
}

void OverlayViews::Filter(Rows<Arc>& rows, Kind targets) {
  const Removals& removals = overlay_.entities[targets].removals();
  if (removals.IsEmptyAt(sequence_)) return;
  auto& filtered = Keep(absl::flat_hash_map<uint32_t, std::vector<Arc>>());
  Patch(rows, rows.size(), [this, &removals, &filtered](uint32_t row, Arcs arcs) {
    const auto is_removed = [&](const Arc& arc) { return removals.Has(arc.target, sequence_); };
    if (std::ranges::none_of(arcs, is_removed)) return arcs;
    const auto [kept, is_new] = filtered.try_emplace(row, arcs.begin(), arcs.end());
    if (is_new) std::erase_if(kept->second, is_removed);
    return Arcs(kept->second);
  });
}

const Catalog& OverlayViews::catalog(Kind kind) {
  std::optional<Catalog>& catalog = catalogs_[kind];
  if (!catalog) {
    catalog = overlay_.stored().catalogs[kind];
    catalog->patch = &overlay_.entities[kind];
    catalog->sequence = sequence_;
  }
  return *catalog;
}

const AttributePatch& OverlayViews::attributes(Kind kind) {
  std::optional<AttributeView>& view = attributes_[kind];
  return view ? *view : view.emplace(overlay_, kind, catalog(Kind::kTags), sequence_);
}

const GraphTables& OverlayViews::graph(const GraphTables& stored, Kind kind) {
  return Once(stored, [&](GraphTables& tables) {
    const OrderedGraph& graph = stored.graph;
    if (tables.labels)
      Patch(tables.labels->by_vertex, count(kind),
            [](uint32_t /*row*/, Arcs labels) { return labels; });
    if (tables.vectors.ok()) PlaceVectors(*tables.vectors, stored, kind);
    if (count(kind) == graph.size() && overlay_.pairs[kind].IsEmptyAt(sequence_)) return;

    const auto& cache =
        kind == Kind::kItems ? overlay_.item_transitions : overlay_.user_transitions;
    Patch(tables.graph.links, count(kind), [this, &graph, &cache](Position position, Arcs links) {
      const auto make = [&](const Edit& /*newest*/, Arcs last) {
        return TransitionRow(graph, position, last);
      };
      const std::vector<Arc>* const row = cache.Get(graph.order.vertex(position), sequence_, make);
      return row != nullptr ? Arcs(*row) : links;
    });
  });
}

// A vertex that had no links has the mean vector of its anchors.
void OverlayViews::PlaceVectors(QuantizedVectors& vectors, const GraphTables& stored, Kind kind) {
  using Row = QuantizedVectors::Row;
  auto& placed = Keep(absl::flat_hash_map<Position, Row>());
  const auto read = [this, &stored, &placed, kind](Position position) -> Row {
    const QuantizedVectors& known = *stored.vectors;
    if (!stored.graph.links.RowOrEmpty(position).empty()) return known[position];
    if (const auto found = placed.find(position); found != placed.end()) return found->second;
    const std::vector<Arc> anchors = Anchors(kind, position);
    if (anchors.empty() && position < known.size()) return known[position];
    Matrix mean(1, known.dimensions);
    for (const Arc& anchor : anchors) known.AddUnit(anchor.target, anchor.weight, mean[0]);
    std::vector<int16_t>& codes = Keep(std::vector<int16_t>(known.dimensions));
    return placed[position] = {codes, QuantizedVectors::Quantize(mean[0], codes)};
  };
  vectors.source = &Keep(RowSource<Row>{count(kind), read});
}

// By its links, or for an item that has none, by its users.
std::vector<Arc> OverlayViews::Neighbors(Kind kind, Position position) {
  const ServedTables& stored = overlay_.stored();
  const OrderedGraph& ordered = graph(*stored.graphs[kind], kind).graph;
  const Arcs links = Prefix(ordered.links[position], kMaxAnchors);
  std::vector<Arc> neighbors(links.begin(), links.end());
  if (!links.empty() || kind != Kind::kItems || !stored.related.ok()) return neighbors;
  for (const Arc& item :
       Prefix(related(*stored.related).neighbors[ordered.order.vertex(position)], kMaxAnchors))
    neighbors.push_back({ordered.order.position(item.target), item.weight});
  return neighbors;
}

std::vector<Arc> OverlayViews::Anchors(Kind kind, Position position) {
  if (!overlay_.stored().graphs[kind].ok()) return {};
  const VertexOrder& order = overlay_.stored().graphs[kind]->graph.order;
  std::vector<Edge> edges;
  const auto add_stored = [&](Arcs neighbors) {
    for (const Arc& other : neighbors) {
      if (order.is_stored(other.target) && other.target != position && other.weight > 0)
        edges.push_back({0, other.target, other.weight});
    }
  };
  const std::vector<Arc> near = Neighbors(kind, position);
  if (near.empty()) return {};
  add_stored(near);
  for (size_t i = 0; i < near.size() && edges.empty(); ++i)
    add_stored(Neighbors(kind, near[i].target));
  std::vector<Arc> anchors = Heaviest(MakeGraph(1, edges)).arcs;
  const double total = TotalWeight(anchors);
  for (Arc& anchor : anchors) anchor.weight = static_cast<float>(anchor.weight / total);
  return anchors;
}

const GivenLinks& OverlayViews::follows(const GivenLinks& stored) {
  return Once(stored, [&](GivenLinks& links) {
    ApplyTo(links.arcs, overlay_.follow_rows, ApplyEdits<Arc>);
  });
}

const Interests& OverlayViews::interests(const Interests& stored) {
  return Once(stored, [&](Interests& rows) {
    ApplyTo(rows, overlay_.interest_rows, ApplyEdits<Arc>);
    Filter(rows, Kind::kItems);
  });
}

const Interests& OverlayViews::known_items(const Interests& stored) {
  return Once(stored, [&](Interests& rows) {
    ApplyTo(rows, overlay_.known_item_rows, KnownItemsRow);
    Filter(rows, Kind::kItems);
  });
}

const Reactions& OverlayViews::reactions(const Reactions& stored) {
  return Once(stored, [&](Reactions& rows) {
    ApplyTo(rows, overlay_.reaction_rows, ApplyEdits<Reaction>);
  });
}

const ItemContent& OverlayViews::content(const ItemContent& stored) {
  return Once(stored, [&](ItemContent& content) {
    if (overlay_.content.IsEmptyAt(sequence_)) return;
    Patch(content.by_item, count(Kind::kItems), [this](uint32_t item, Arcs /*stored*/) {
      return overlay_.ContentOf(item, sequence_).features;
    });
    Patch(content.vectors.by_item, count(Kind::kItems),
          [this](uint32_t item, std::span<const float> /*stored*/) {
            return overlay_.ContentOf(item, sequence_).vector;
          });
    ApplyTo(content.fresh, content.fresh.size(), overlay_.fresh_posting_rows, ApplyEdits<Arc>);
  });
}

const RelatedRow* OverlayViews::RecomputedRow(uint32_t item) {
  if (!interruption_.ok()) return nullptr;
  return overlay_.related_rows.Get(item, sequence_, [&](const Edit& mark, Arcs /*last*/) {
    CheckStop().IgnoreError();
    return MakeRelatedRow(overlay_, item, mark);
  });
}

void OverlayViews::AddFreshLikes(RelatedItems& items) {
  if (overlay_.fresh_likes.IsEmptyAt(sequence_)) return;
  auto& made = Keep(absl::flat_hash_map<uint32_t, std::vector<Arc>>());
  Patch(items.neighbors, count(Kind::kItems),
        [this, &made, audiences = items.audiences](uint32_t item, Arcs arcs) {
          auto row = made.find(item);
          if (row == made.end())
            row =
                made.emplace(item, WithFreshLikes(overlay_, sequence_, item, arcs, audiences[item]))
                    .first;
          return row->second.empty() ? arcs : Arcs(row->second);
        });
}

const RelatedItems& OverlayViews::related(const RelatedItems& stored) {
  return Once(stored, [&](RelatedItems& items) {
    const auto patch = [&](Rows<Arc>& rows, std::vector<Arc> RelatedRow::* part) {
      Patch(rows, count(Kind::kItems), [this, part](uint32_t item, Arcs arcs) {
        const RelatedRow* const row = RecomputedRow(item);
        return row != nullptr ? Arcs(row->*part) : arcs;
      });
    };
    patch(items.audiences, &RelatedRow::audience);
    Filter(items.audiences, Kind::kUsers);
    patch(items.neighbors, &RelatedRow::neighbors);
    AddFreshLikes(items);
    Filter(items.neighbors, Kind::kItems);
    items.trend.bestsellers = Array(overlay_.BestsellersAt(sequence_), nullptr);
    items.trend.live_likes = &Keep(RowSource<float>{
        count(Kind::kItems), [this](uint32_t item) { return overlay_.TrendOf(item, sequence_); }});
    items.live_user_counts =
        &Keep(RowSource<uint32_t>{count(Kind::kItems), [this](uint32_t item) {
                                    return overlay_.UserCountOf(item, sequence_);
                                  }});
  });
}

const ItemUsers& OverlayViews::item_users(const ItemUsers& stored) {
  return Once(stored, [&](ItemUsers& table) {
    ApplyTo(table.users, count(Kind::kItems), overlay_.item_user_rows, ItemUsersRow);
    ApplyTo(table.live_likes, overlay_.live_like_rows, ApplyEdits<Reaction>);
    table.live_recent =
        &Keep(RowSource<RecentLikes>{count(Kind::kItems), [this](uint32_t item) {
                                       return overlay_.RecentLikesOf(item, sequence_);
                                     }});
  });
}

const TagIndex& OverlayViews::tag_index(const TagIndex& stored) {
  return Once(stored, [&](TagIndex& network) {
    ApplyTo(network.follows, overlay_.follow_rows, ApplyEdits<Arc>);
    ApplyTo(network.undirected, overlay_.undirected_rows, ApplyEdits<Arc>);
    ApplyTo(network.uses, overlay_.use_rows, UsesRow);
  });
}

const CoiIndex& OverlayViews::coi_index(const CoiIndex& stored) {
  const auto edited = [this, &stored](uint32_t user) {
    return overlay_.profiles.Get(user, sequence_, [&](const Edit& /*newest*/, Arcs last) {
      const absl::StatusOr<Interests>& given = overlay_.stored().interests;
      std::vector<Arc> items = ApplyEdits<Arc>(given.ok() ? given->RowOrEmpty(user) : Arcs(), last);
      std::erase_if(
          items, [&](const Arc& item) { return item.target >= stored.model.item_classes.size(); });
      return stored.model.MakeProfile(items);
    });
  };
  return Once(stored, [&](CoiIndex& index) {
    const auto patch = [&](Rows<Arc>& rows, std::vector<Arc> Profile::* part) {
      Patch(rows, count(Kind::kUsers), [edited, part](uint32_t user, Arcs arcs) {
        const Profile* const profile = edited(user);
        return profile != nullptr ? Arcs(profile->*part) : arcs;
      });
    };
    patch(index.profiles.items, &Profile::items);
    patch(index.profiles.classes, &Profile::classes);
    Filter(index.profiles.items, Kind::kItems);
    Filter(index.holders, Kind::kUsers);
  });
}

const CommunityTables& OverlayViews::overlap(const CommunityTables& stored) {
  return Once(stored, [&](CommunityTables& themes) {
    for (const Kind kind : kAllKinds) {
      CommunityTables::Part& part = themes.parts[Number(kind)];
      Patch(part.memberships, count(kind), [](uint32_t /*entity*/, Arcs own) { return own; });
    }
  });
}

}  // namespace coterie
