#include "offline/update/adjust_vectors.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "tbb/parallel_for.h"

#include "common/base/random.h"
#include "offline/update/settings.h"

namespace coterie {
namespace {

bool HasVector(const QuantizedVectors& vectors, Position position) {
  return position != kNone && vectors.scales[position].to_unit != 0;
}

class VectorAdjuster {
 public:
  VectorAdjuster(const GraphLayout& graph, const EarlierGraph& earlier,
                 const QuantizedVectors& vectors)
      : graph_(graph), earlier_(earlier), vectors_(vectors), then_(graph.order.size()) {
    for (Position position = 0; position < then_.size(); ++position) {
      then_[position] = earlier.positions[graph.order.vertices[position]];
      if (HasVector(vectors, then_[position])) continue;
      then_[position] = kNone;
      if (graph.degrees[position] > 0) new_.push_back(position);
    }
    of_new_ = Matrix(Size32(new_), vectors.dimensions);
  }

  // New vertices may be linked only to each other. Those that no vector reaches get random ones,
  // which then spread among them.
  void PlaceNew(uint64_t seed) {
    if (new_.empty()) return;
    for (int round = 0; round < UpdateSettings::kSmoothingRounds; ++round) SmoothNew();
    for (size_t i = 0; i < new_.size(); ++i) {
      if (Dot(of_new_[i], of_new_[i]) > 0) continue;
      Random random(seed, graph_.order.vertices[new_[i]]);
      for (float& value : of_new_[i]) value = static_cast<float>(random.Fraction() - 0.5);
      Normalize(of_new_[i]);
    }
    for (int round = 0; round < UpdateSettings::kSmoothingRounds; ++round) SmoothNew();
  }

  DividedVectors Finish(std::span<const uint8_t> is_changed) const {
    const RowDivision& rows = graph_.links.division();
    VectorWriter result(rows.own_rows(), vectors_.dimensions);
    ForEachRun(graph_.links, [&](Position begin, Position end) {
      Matrix vector(1, vectors_.dimensions);
      for (Position position = begin; position < end; ++position) {
        if (graph_.degrees[position] == 0) continue;
        if (then_[position] == kNone) {
          result.Set(position - rows.begin(), NewVector(position));
        } else if (is_changed[graph_.order.vertices[position]] == 0) {
          result.Set(position - rows.begin(), vectors_[then_[position]]);
        } else {
          Shift(position, vector[0]);
          result.Set(position - rows.begin(), vector[0]);
        }
      }
    });
    return {rows, std::move(result).Finish()};
  }

 private:
  std::span<const float> NewVector(Position position) const {
    return of_new_[std::ranges::lower_bound(new_, position) - new_.begin()];
  }

  void AddMeanOfNeighbors(Position position, std::span<float> sum) const {
    for (const Arc arc : graph_.links[position]) {
      const float share = arc.weight / graph_.degrees[position];
      if (then_[arc.target] == kNone) {
        AddScaled(NewVector(arc.target), share, sum);
      } else {
        vectors_.AddUnit(then_[arc.target], share, sum);
      }
    }
  }

  void SmoothNew() {
    const RowDivision& rows = graph_.links.division();
    const auto index_of = [&](Position bound) {
      return static_cast<size_t>(std::ranges::lower_bound(new_, bound) - new_.begin());
    };
    const size_t first = index_of(rows.begin());
    Matrix own(static_cast<uint32_t>(index_of(rows.end()) - first), vectors_.dimensions);
    tbb::parallel_for(0U, own.rows(), [&](uint32_t i) {
      AddScaled(of_new_[first + i], UpdateSettings::kOwnPart, own[i]);
      AddMeanOfNeighbors(new_[first + i], own[i]);
      Normalize(own[i]);
    });
    std::ranges::copy(
        JoinValues(rows.communicator(), std::vector(own.values().begin(), own.values().end())),
        of_new_.values().begin());
  }

  void Shift(Position position, std::span<float> vector) const {
    const Position then = then_[position];
    std::ranges::fill(vector, 0);
    vectors_.AddUnit(then, 1, vector);
    for (const Arc& link : earlier_.graph.links[then]) vectors_.Prefetch(link.target);
    for (const Arc& link : earlier_.graph.links[then])
      vectors_.AddUnit(link.target, -link.weight, vector);
    AddMeanOfNeighbors(position, vector);
    Normalize(vector);
    const float length = vectors_.scales[then].to_value / vectors_.scales[then].to_unit;
    for (float& value : vector) value *= length;
  }

  const GraphLayout& graph_;
  const EarlierGraph& earlier_;
  const QuantizedVectors& vectors_;
  std::vector<Position> then_;  // By position, that of its earlier vector, or kNone.
  std::vector<Position> new_;   // Those with links but no such vector.
  Matrix of_new_;
};

// Each user's vector is the direction of their items', which `positions` finds.
QuantizedVectors UserVectors(const Rows<Arc>& interests, std::span<const Position> positions,
                             const QuantizedVectors& vectors) {
  return Quantize(RowDivision(interests.size()), vectors.dimensions,
                  [&](uint32_t user, std::span<float> vector) {
                    std::ranges::fill(vector, 0);
                    for (const Arc& item : interests[user]) {
                      if (positions[item.target] != kNone)
                        vectors.AddUnit(positions[item.target], 1, vector);
                    }
                  })
      .own;
}

void AddMeanOfUsers(std::span<const Arc> audience, const QuantizedVectors& users, float sign,
                    std::span<float> sum) {
  for (const Arc& user : audience)
    users.AddUnit(user.target, sign / static_cast<float>(audience.size()), sum);
}

}  // namespace

DividedVectors AdjustVectors(const GraphLayout& graph, const EarlierGraph& earlier,
                             const QuantizedVectors& vectors, std::span<const uint8_t> is_changed,
                             uint64_t seed) {
  VectorAdjuster adjuster(graph, earlier, vectors);
  adjuster.PlaceNew(seed);
  return adjuster.Finish(is_changed);
}

QuantizedVectors AdjustItemVectors(const Graph& interests, uint32_t users,
                                   const Rows<Arc>& earlier_interests, const EarlierGraph& earlier,
                                   const QuantizedVectors& vectors) {
  constexpr float kLeastShift = 1e-4F;  // Less is rounding.
  const uint32_t items = Size32(earlier.positions);
  const QuantizedVectors users_now =
      UserVectors(SparseMatrix<UserId, ItemId>::Over(interests), earlier.positions, vectors);
  const QuantizedVectors users_then =
      UserVectors(earlier_interests, earlier.graph.order.positions, vectors);
  const Graph audiences_now = Transpose(interests, items);
  const Graph audiences_then = Transpose(ToGraph(earlier_interests), earlier.graph.size());
  VectorWriter result(items, vectors.dimensions);
  tbb::parallel_for(0U, items, [&](uint32_t item) {
    const Position then = earlier.positions[item];
    const std::span<const Arc> all = audiences_now[item];
    const std::span<const Arc> now(all.begin(),
                                   std::ranges::lower_bound(all, users, {}, &Arc::target));
    const std::span<const Arc> before = HasVector(vectors, then)
                                            ? audiences_then[earlier.graph.order.vertices[then]]
                                            : std::span<const Arc>();
    if (all.empty()) return;
    if (HasVector(vectors, then) && now.empty() && before.empty())
      return result.Set(item, vectors[then]);
    Matrix vector(1, vectors.dimensions);
    AddMeanOfUsers(now.empty() ? all : now, users_now, 1, vector[0]);
    if (!now.empty() && !before.empty()) {
      AddMeanOfUsers(before, users_then, -1, vector[0]);
      if (Dot(vector[0], vector[0]) < kLeastShift * kLeastShift)
        return result.Set(item, vectors[then]);
      vectors.AddUnit(then, 1, vector[0]);
    }
    Normalize(vector[0]);
    result.Set(item, vector[0]);
  });
  return std::move(result).Finish();
}

}  // namespace coterie
