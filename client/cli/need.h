#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "client/client.h"

namespace coterie {

// A need as it is typed. One of the three forms is required.
struct NeedFlags {
  std::optional<std::string> user;
  std::optional<std::string> text;
  std::vector<std::string> vertices;
  std::vector<double> weights;
  std::vector<std::string> also;

  bool is_given() const { return user || text || !vertices.empty(); }

  // For a title.
  std::string InWords() const;
};

// Turns ids and names of vertices into ids. One that is not found stays as it was typed, so that
// the server lists it as unknown.
class VertexResolver {
 public:
  VertexResolver(const Client& client, v1::Graph graph) : client_(client), graph_(graph) {}

  absl::StatusOr<std::string> IdOf(const std::string& typed);

  // Fails if none of its vertices is found.
  absl::StatusOr<v1::Need> NeedOf(const NeedFlags& flags);

  // Of an id that IdOf returned.
  std::string NameOf(const std::string& id) const {
    return names_.contains(id) ? names_.at(id) : id;
  }

 private:
  const Client& client_;
  v1::Graph graph_;
  std::optional<v1::EntityKind> kind_;
  std::map<std::string, std::string> names_;
  absl::Status first_miss_;
};

}  // namespace coterie
