#include "server/query/groups/seeds.h"

#include <algorithm>
#include <array>
#include <bit>
#include <functional>
#include <utility>

#include "common/base/sequences.h"
#include "common/containers/local_map.h"
#include "common/index/tag_list_cursor.h"

namespace coterie {
namespace {

// Scores are whole numbers of this unit, so that a sum does not depend on the order of reading, and
// equal users tie exactly.
using Points = uint64_t;
constexpr double kPointsPerTag = 0x1p52;

// One tag's lists as one, by falling value. A user's first entry in it is thus their best.
class TagStream {
 public:
  absl::Status Open(const TagListSource& lists, const GroupQuery& query, TagId tag,
                    std::string_view head) {
    query_ = &query;
    max_frequency_ = lists.directory().highest(tag);
    for (uint32_t hops = 0; hops <= query.max_hops; ++hops) {
      RETURN_IF_ERROR(cursors_[hops].Open(lists, tag, head, hops, query.min_frequency));
      UpdatePoints(hops);
    }
    return absl::OkStatus();
  }

  // What each of the best entries that are left is worth. 0 at the end.
  Points points() const { return points_[top_]; }

  // Calls `visit(user)` for those entries, and moves to the next best.
  template <typename Visit>
  absl::Status ReadRun(Visit visit) {
    entries_read_ += cursors_[top_].run_length();
    RETURN_IF_ERROR(cursors_[top_].ReadRun(visit));
    UpdatePoints(top_);
    return absl::OkStatus();
  }

  uint64_t entries_read() const { return entries_read_; }

 private:
  void UpdatePoints(uint32_t hops) {
    points_[hops] = 0;
    if (const uint32_t frequency = cursors_[hops].frequency(); frequency > 0) {
      const double value = ValueAt(hops, Relevance(frequency, max_frequency_), query_->alpha);
      points_[hops] = static_cast<Points>(
          kPointsPerTag * (1 + (value / static_cast<double>(query_->tags.size() + 1))));
    }
    top_ = static_cast<uint32_t>(std::ranges::max_element(points_) - points_.begin());
  }

  const GroupQuery* query_ = nullptr;
  uint32_t max_frequency_ = 0;
  std::array<TagListCursor, kMaxTagHops + 1> cursors_;  // By hops.
  std::array<Points, kMaxTagHops + 1> points_{};
  uint32_t top_ = 0;
  uint64_t entries_read_ = 0;
};

// What has been read of one user.
struct SeedBounds {
  Points lower = 0;
  TagSet seen = 0;

  // Only a user's first entry for a tag counts. This is the innermost loop, and has no branch.
  void Add(TagSet tag, Points points) {
    lower += points * static_cast<Points>((seen & tag) == 0);
    seen |= tag;
  }
};

// A user's place in the ranking. Greater is better.
using Rank = std::pair<Points, Vertex>;
Rank RankOf(Points points, Vertex user) { return {points, ~user}; }

// The most that any set of tags can still add to a score, by a table for each byte of the set.
class UnreadBound {
 public:
  explicit UnreadBound(std::span<const TagStream> streams) : bytes_((streams.size() + 7) / 8) {
    for (size_t byte = 0; byte < bytes_; ++byte) {
      sums_[byte][0] = 0;
      for (uint32_t bits = 1; bits < 256; ++bits) {
        const size_t place = (8 * byte) + std::countr_zero(bits);
        sums_[byte][bits] =
            sums_[byte][bits & (bits - 1)] + (place < streams.size() ? streams[place].points() : 0);
      }
    }
  }

  Points operator()(TagSet tags) const {
    Points sum = 0;
    for (size_t byte = 0; byte < bytes_; ++byte) sum += sums_[byte][(tags >> (8 * byte)) & 0xFF];
    return sum;
  }

 private:
  size_t bytes_;
  std::array<std::array<Points, 256>, kMaxQueryTags / 8> sums_;
};

class SeedSearch {
 public:
  SeedSearch(uint32_t count, uint64_t max_entries, const Visibility& people,
             LocalMap<SeedBounds> candidates)
      : people_(people),
        count_(count),
        max_entries_(max_entries),
        candidates_(std::move(candidates)) {}

  absl::StatusOr<Seeds> Run(const TagListSource& lists, const GroupQuery& query, const Heads& heads,
                            const StopCheck& stop) {
    streams_ = std::vector<TagStream>(query.tags.size());
    for (size_t place = 0; place < streams_.size(); ++place)
      RETURN_IF_ERROR(streams_[place].Open(lists, query, query.tags[place], heads[place]));
    // Taking stock costs a pass over the candidates, so each round reads more than the last.
    Seeds seeds;
    size_t quota = kFirstQuota;
    for (TagSet open = ~TagSet{0}; open != 0; open = OpenTags(), quota += quota / 2) {
      RETURN_IF_ERROR(stop());
      seeds.are_exact = EntriesRead() < max_entries_;
      if (!seeds.are_exact) break;
      quota = std::clamp<uint64_t>((max_entries_ - EntriesRead()) / streams_.size(), kFirstQuota,
                                   quota);
      for (size_t place = 0; place < streams_.size(); ++place) {
        if ((open & TagAt(place)) != 0) RETURN_IF_ERROR(Read(place, quota));
      }
    }
    for (const auto& [points, inverted_user] : TopByLowerBound()) {
      seeds.users.push_back({~inverted_user, static_cast<double>(points) / kPointsPerTag});
    }
    seeds.entries_read = EntriesRead();
    return seeds;
  }

 private:
  static constexpr size_t kFirstQuota = 256;  // Entries of each tag.

  uint64_t EntriesRead() const {
    uint64_t read = 0;
    for (const TagStream& stream : streams_) read += stream.entries_read();
    return read;
  }

  absl::Status Read(size_t place, size_t quota) {
    TagStream& stream = streams_[place];
    const TagSet tag = TagAt(place);
    for (const uint64_t end = stream.entries_read() + quota;
         stream.points() > 0 && stream.entries_read() < end;) {
      RETURN_IF_ERROR(stream.ReadRun([this, tag, points = stream.points()](Vertex user) {
        candidates_[user].Add(tag, points);
      }));
    }
    return absl::OkStatus();
  }

  // Calls `visit(user, candidate)` for those who may still be among the best.
  template <typename Visit>
  void ForEachContender(Visit visit) const {
    if (admits_new_) {
      for (const auto& [user, candidate] : candidates_.entries()) visit(user, candidate);
    } else {
      for (const Vertex user : contenders_) visit(user, candidates_.Get(user));
    }
  }

  // The best by their lower bounds, the best first.
  std::vector<Rank> TopByLowerBound() const {
    std::vector<Rank> ranks;
    ForEachContender([&](Vertex user, const SeedBounds& candidate) {
      if (const Rank rank = RankOf(candidate.lower, user); rank >= bar_ && people_.Shows(user))
        ranks.push_back(rank);
    });
    KeepFirst(ranks, count_, std::greater());
    return ranks;
  }

  // The tags that must be read further: those not yet seen for someone who is among the best or may
  // become one.
  TagSet OpenTags() {
    TagSet unfinished = 0;
    for (size_t place = 0; place < streams_.size(); ++place)
      unfinished |= streams_[place].points() == 0 ? 0 : TagAt(place);
    if (const std::vector<Rank> leaders = TopByLowerBound(); leaders.size() == count_)
      bar_ = leaders.back();
    const UnreadBound unread(streams_);
    if (admits_new_ && unread(unfinished) >= bar_.first) return unfinished;

    TagSet open = 0;
    std::vector<Vertex> remaining;
    ForEachContender([&](Vertex user, const SeedBounds& candidate) {
      if (RankOf(candidate.lower + unread(~candidate.seen), user) < bar_ || !people_.Shows(user))
        return;
      remaining.push_back(user);
      open |= ~candidate.seen;
    });
    contenders_ = std::move(remaining);
    admits_new_ = false;
    return open & unfinished;
  }

  const Visibility& people_;
  uint32_t count_;
  uint64_t max_entries_;
  std::vector<TagStream> streams_;
  LocalMap<SeedBounds> candidates_;
  std::vector<Vertex> contenders_;

  Rank bar_{};              // The rank of the last of the best. It never falls.
  bool admits_new_ = true;  // Whether someone who has not been seen could still lead.
};

}  // namespace

absl::StatusOr<Seeds> FindSeeds(const TagListSource& lists, const GroupQuery& query,
                                const Heads& heads, uint32_t count, uint64_t max_entries,
                                Workspace& workspace, const StopCheck& stop) {
  uint64_t entries = 0;
  for (const TagId tag : query.tags) {
    for (uint32_t hops = 0; hops <= query.max_hops; ++hops)
      entries += lists.directory().size(tag, hops);
  }
  LocalMap<SeedBounds> candidates(
      workspace, lists.directory().users,
      std::min<uint64_t>(entries, workspace.budget().list_entries * query.tags.size()));
  return SeedSearch(count, max_entries, *query.people, std::move(candidates))
      .Run(lists, query, heads, stop);
}

}  // namespace coterie
