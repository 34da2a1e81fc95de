#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "common/graph/graph.h"
#include "common/index/tag_block.h"
#include "storage/database/database_writer.h"
#include "storage/versions/index_version.h"

// The typed tables behind interest groups.
namespace coterie {

// The lists are compressed, and so are read through the block cache. Their directory is a second
// table. Thread-safe, and valid while its IndexVersion is.
class TagListsTable final : public TagListSource {
 public:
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

absl::Status WriteTagNetwork(DatabaseWriter& database, const TagNetwork& network);

// `lists` are those of `version`.
absl::StatusOr<TagNetwork> ReadTagNetwork(const IndexVersion& version, const TagListSource& lists);

}  // namespace coterie
