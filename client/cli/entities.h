#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "client/client.h"
#include "common/base/text_table.h"

// Entities as people type and read them.
namespace coterie {

// "item", "user" or "tag".
std::string KindWord(v1::EntityKind kind);

// The entity with this id, or else the only one with this name in any case. Otherwise fails with
// NOT_FOUND, or with INVALID_ARGUMENT if several have the name, and suggests those that come close.
absl::StatusOr<v1::Entity> Resolve(const Client& client, v1::EntityKind kind,
                                   const std::string& id_or_name);

// The same, for the id alone.
absl::StatusOr<std::string> ResolveId(const Client& client, v1::EntityKind kind,
                                      const std::string& id_or_name);

// Items that must all be found, with equal weights.
absl::StatusOr<v1::VertexNeed> ResolveItems(const Client& client,
                                            const std::vector<std::string>& typed);

// The kind of the vertices of `graph`. For the default graph it asks the server.
absl::StatusOr<v1::EntityKind> VertexKind(const Client& client, v1::Graph graph);

// As many of `names` as fit in `width` columns, and at least a part of the first.
std::string FitList(const std::vector<std::string>& names, size_t width);

// A table with a further column for each attribute that a request names.
class EntityTable {
 public:
  EntityTable(std::vector<TextTable::Column> columns,
              const google::protobuf::RepeatedPtrField<std::string>& attributes);

  void AddRow(std::vector<std::string> cells, const v1::Entity& entity);
  bool empty() const { return is_empty_; }
  std::string ToString() const { return table_.ToString(); }

 private:
  std::vector<std::string> attributes_;
  TextTable table_;
  bool is_empty_ = true;
};

std::string Percent(double share);

// The line under a list of communities.
std::string CommunityTotal(uint32_t total, bool has_more);

template <typename Messages>
std::vector<std::string> NamesOf(const Messages& messages) {
  std::vector<std::string> names;
  for (const auto& message : messages) names.push_back(message.name());
  return names;
}

}  // namespace coterie
