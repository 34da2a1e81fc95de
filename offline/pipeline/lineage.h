#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/graph/module_tree.h"
#include "common/index/catalog.h"
#include "common/index/communities.h"
#include "common/text/titles.h"
#include "common/vectors/quantized_vectors.h"
#include "offline/communities/succession.h"
#include "offline/dataset.h"
#include "offline/directory/directory.h"
#include "offline/update/earlier_graph.h"
#include "storage/versions/index_version.h"

namespace coterie {

// What a build inherits from the published version, so that communities keep their ids and an
// update need not start over. All that it returns is in the new dataset's numbers. With no
// published version, or one that cannot be read, nothing is inherited.
class Lineage {
 public:
  Lineage() = default;

  // `version` is the published one of `index`, or null to start over; there are then still no ids
  // that an earlier version has used. It must outlive this. `numbers` has the number now of each of
  // its entities, or kNone. Without them, entities are matched by their ids.
  Lineage(const Path& index, const IndexVersion* version, const Dataset& dataset,
          std::optional<ByKind<std::vector<uint32_t>>> numbers);

  // Why the published version is of no use, if there is one.
  const absl::Status& problem() const { return problem_; }

  // All that an update starts from, for one graph.
  struct GraphThen {
    EarlierGraph graph;
    std::optional<QuantizedVectors> vectors;
    std::optional<ModuleTree> modules;  // By vertex now, with kNone for a new one.
    Rows<Arc> interests;                // In the numbers of then.
  };
  std::optional<GraphThen> EarlierGraphOf(Kind kind) const;

  // With no modules if there was none.
  Directory EarlierDirectory(Kind kind) const;

  // 1 for each user who is new, or has other neighbors in `similarity` than they had.
  std::vector<uint8_t> UsersWithOtherNeighbors(const Graph& similarity) const;

  // For each level, each user's COI then, or kNone. Empty unless the caps were the same.
  std::vector<std::vector<uint32_t>> EarlierCois(std::string_view caps) const;

  // Each tagging's overlapping community then, or kNone. Empty if there were none.
  std::vector<uint32_t> EarlierClusters(std::span<const Tagging> taggings) const;

  // For the key of each perfect community, the group into which it was merged then, or kNone. Empty
  // if there were none.
  std::vector<uint32_t> EarlierMerges(Kind kind, std::span<const uint32_t> keys) const;

  EarlierFamily Earlier(const CommunityFamily& family) const;

  // For communities that carry on those of the earlier family, as MatchFamily says: their serial
  // numbers, which are new for those that carry on none, and the titles that they had.
  std::vector<uint32_t> NumberCommunities(const CommunityFamily& family,
                                          std::span<const uint32_t> carries_on);
  std::vector<TitleKeys> EarlierTitles(const CommunityFamily& family,
                                       std::span<const uint32_t> carries_on) const;

  // Writes which serial numbers have been used.
  void Record(v1::Manifest& manifest) const;

 private:
  absl::Status Read();
  void MatchByIds(const Dataset& dataset);

  const IndexVersion* version_ = nullptr;
  absl::Status problem_;
  Communities communities_;
  ByKind<Catalog> catalogs_;
  ByKind<std::vector<uint32_t>> new_numbers_;  // Of its entities; kNone for those that are gone.
  ByKind<uint32_t> counts_;                    // Of the new dataset's.
  std::map<std::string, uint32_t> last_serials_;
};

}  // namespace coterie
