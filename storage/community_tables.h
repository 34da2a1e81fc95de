#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "common/index/community_names.h"
#include "common/index/community_set.h"
#include "storage/tables.h"

namespace coterie {

// The typed tables behind overlapping and co-cited communities.

// One family. What summarizes a community is in memory, and the full lists stay on disk.
// Thread-safe, and valid while its IndexVersion is.
struct CommunityTables {
  struct Part {
    std::vector<uint32_t> sizes;
    Graph top;             // From each community to its strongest members, the strongest first.
    ArcLists members;      // By community.
    ArcLists memberships;  // By entity.
  };

  static absl::Status Write(DatabaseWriter& database, const v1::Manifest& manifest,
                            const CommunityFamily& family, const CommunitySet& set,
                            std::span<const uint32_t> serials);
  static bool AreIn(const IndexVersion& version, const CommunityFamily& family);
  static absl::StatusOr<CommunityTables> Read(const IndexVersion& version,
                                              const CommunityFamily& family);

  uint32_t size() const { return static_cast<uint32_t>(support.size()); }

  CommunityFamily family;
  CommunityNames names;
  std::vector<Part> parts;
  std::vector<uint32_t> support;
  std::vector<float> density;
  Graph tags;
};

// As DefaultGraph, but an item graph that was derived from interests has no citations.
Kind DefaultCoCitedGraph(const IndexVersion& version);

struct PlacedTagging {
  uint32_t user = 0;
  uint32_t item = 0;
  uint32_t tag = 0;
  uint32_t community = 0;
};

// Each tagging's overlapping community, for the next build to start from.
struct OverlapTaggingsTable {
  static constexpr std::string_view kName = "overlap.taggings";

  static absl::Status Write(DatabaseWriter& database, std::span<const PlacedTagging> taggings);
  static absl::StatusOr<std::vector<PlacedTagging>> Read(const IndexVersion& version);
};

struct MergedCore {
  uint32_t key = 0;  // The sum of the CRC-32s of its members' ids.
  uint32_t group = 0;
};

// Which perfect communities were merged with which, for the next build to start from.
struct MergesTable {
  static constexpr std::string_view kName = "merges";

  static absl::Status Write(DatabaseWriter& database, Kind kind, std::span<const MergedCore> cores);
  static absl::StatusOr<std::vector<MergedCore>> Read(const IndexVersion& version, Kind kind);
};

// What each user already has: the items that they like or have tagged, or the users they follow.
struct KnownTable {
  static absl::Status Write(DatabaseWriter& database, Kind kind, const Graph& by_user);
  static absl::StatusOr<ArcLists> Read(const IndexVersion& version, Kind kind);
};

}  // namespace coterie
