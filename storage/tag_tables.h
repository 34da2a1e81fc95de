#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "common/graph/graph.h"
#include "common/index/tag_block.h"
#include "storage/tables.h"

// The typed tables behind interest groups.
namespace coterie {

// The links with their direction.
struct FollowsTable {
  static constexpr std::string_view kName = "follows";
  static absl::Status Write(DatabaseWriter& database, Kind kind, const Graph& follows);
  static absl::StatusOr<Graph> Read(const IndexVersion& version, Kind kind);
};

// The lists stay on disk, and their directory, a second table, in memory. Thread-safe, and valid
// while its IndexVersion is.
class TagListsTable final : public TagListSource {
 public:
  static constexpr std::string_view kName = "lists";

  // Takes the lists of the next tag. Returns false once writing has failed.
  using Sink = std::function<bool(const PackedTagLists&)>;

  // `produce` gives the sink each tag's lists, in the order of the tags.
  static absl::StatusOr<TagDirectory> Write(DatabaseWriter& database, uint32_t max_hops,
                                            const std::function<void(const Sink&)>& produce);
  static absl::StatusOr<TagListsTable> Read(const IndexVersion& version);

  const TagDirectory& directory() const override { return directory_; }

  // These read through the block cache.
  absl::StatusOr<std::string> ReadHead(TagId tag) const override;
  absl::StatusOr<std::string> ReadBlock(TagId tag, uint32_t hops, uint32_t block) const override;

  // Decodes every list to its end.
  absl::Status Verify() const;

 private:
  TagListsTable(Table table, TagDirectory directory);

  absl::StatusOr<std::string> ReadValue(const std::string& key) const;

  Table table_;
  TagDirectory directory_;
};

}  // namespace coterie
