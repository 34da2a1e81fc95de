#include "storage/tables/feedback_tables.h"

#include "storage/tables/soundness.h"
#include "storage/tables/view_io.h"

namespace coterie {
namespace {

constexpr const char* kReactionsTable = "users.reactions";
constexpr const char* kInteractionsTable = "users.interactions";
constexpr const char* kPastChangesTable = "past_changes";
constexpr const char* kCommunityChangesTable = "community_changes";
constexpr const char* kGivenVectorsTable = "items.given_vectors";
constexpr const char* kContentTable = "items.content";
constexpr const char* kTrendingTable = "items.trending";

template <typename View, typename Check>
absl::StatusOr<View> MapOrEmpty(const IndexVersion& version, const std::string& name, View empty,
                                Check is_sound) {
  if (!version.database->Has(name)) return empty;
  return MapView(version, name, std::move(empty), is_sound);
}

}  // namespace

absl::Status WriteReactions(DatabaseWriter& database, const Reactions& reactions) {
  return reactions.entries.empty() ? absl::OkStatus()
                                   : WriteView(database, kReactionsTable, reactions);
}

absl::StatusOr<Reactions> ReadReactions(const IndexVersion& version) {
  return MapOrEmpty(version, kReactionsTable, Reactions(), [&](const Reactions& read) {
    return IsSound(read, EntityCounts(version.manifest));
  });
}

absl::Status WriteInteractions(DatabaseWriter& database, const Interactions& interactions) {
  return interactions.entries.empty() ? absl::OkStatus()
                                      : WriteView(database, kInteractionsTable, interactions);
}

absl::StatusOr<Interactions> ReadInteractions(const IndexVersion& version) {
  return MapOrEmpty(version, kInteractionsTable, Interactions(), [&](const Interactions& read) {
    return IsSound(read, EntityCounts(version.manifest));
  });
}

absl::Status WritePastChanges(DatabaseWriter& database, const PastChanges& past) {
  if (past.community_changes.size() > 0)
    RETURN_IF_ERROR(WriteView(database, kCommunityChangesTable, past.community_changes));
  return past.key == 0 && past.standing.size() == 0 ? absl::OkStatus()
                                                    : WriteView(database, kPastChangesTable, past);
}

absl::StatusOr<PastChanges> ReadPastChanges(const IndexVersion& version) {
  const auto is_sound = [](const auto& read) { return IsSound(PastChanges{read}); };
  if (KeepsLiveChangesApart(version.manifest)) {
    PastChanges past;
    ASSIGN_OR_RETURN(past.community_changes, ReadCommunityChanges(version));
    return MapOrEmpty(version, kPastChangesTable, std::move(past), is_sound);
  }
  ASSIGN_OR_RETURN(
      ChangeHashes hashes,
      MapOrEmpty(version, kPastChangesTable, ChangeHashes{.are_events_keyed = false}, is_sound));
  return PastChanges{std::move(hashes)};
}

absl::StatusOr<StringArray> ReadCommunityChanges(const IndexVersion& version) {
  return MapOrEmpty(version, kCommunityChangesTable, StringArray(),
                    [](const StringArray& read) { return IsSound(read); });
}

absl::Status WriteGivenVectors(DatabaseWriter& database, const GivenVectors& vectors) {
  return vectors.dimensions == 0 ? absl::OkStatus()
                                 : WriteView(database, kGivenVectorsTable, vectors);
}

absl::StatusOr<GivenVectors> ReadGivenVectors(const IndexVersion& version) {
  return MapOrEmpty(version, kGivenVectorsTable, GivenVectors(), [&](const GivenVectors& read) {
    return IsSound(read, version.count(Kind::kItems));
  });
}

absl::Status WriteItemContent(DatabaseWriter& database, const ItemContent& content) {
  return content.features.size() == 0 ? absl::OkStatus()
                                      : WriteView(database, kContentTable, content);
}

absl::StatusOr<ItemContent> ReadItemContent(const IndexVersion& version) {
  ItemContent empty;
  ASSIGN_OR_RETURN(empty.vectors, ReadGivenVectors(version));
  return MapOrEmpty(version, kContentTable, std::move(empty), [&](const ItemContent& read) {
    return IsSound(read, version.count(Kind::kItems));
  });
}

absl::Status WriteTrending(DatabaseWriter& database, const Popularity& trending) {
  return trending.ranks.empty() ? absl::OkStatus() : WriteView(database, kTrendingTable, trending);
}

absl::StatusOr<Popularity> ReadTrending(const IndexVersion& version) {
  return MapOrEmpty(version, kTrendingTable, Popularity(), [&](const Popularity& read) {
    return IsSound(read, version.count(Kind::kItems));
  });
}

}  // namespace coterie
