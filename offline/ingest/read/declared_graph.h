#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "common/containers/dictionary.h"
#include "offline/ingest/read/row_sink.h"

namespace coterie {

// A graph from a format that declares its vertices by key, in any order with the edges that use
// them.
class DeclaredGraph {
 public:
  // Without `is_mutual`, the edge has the graph's default.
  struct Link {
    std::string source;
    std::string target;
    std::string weight;
    std::optional<bool> is_mutual;
    uint64_t line = 0;
  };

  // Among interests, a vertex is a user unless `is_item`.
  void AddVertex(std::string_view key, std::string_view label, uint64_t line, bool is_item = false);
  void AddLink(const Link& link);

  // Gives `sink` the edges and then the vertices, which numbers the vertices as a plain list of the
  // edges would. If `prefer_labels` and every vertex has a label of its own, those are the ids.
  // Otherwise the keys are, and the labels are names. Returns that in words, after `format`.
  absl::StatusOr<std::string> Deliver(std::string_view format, bool is_mutual, bool prefer_labels,
                                      RowSink& sink) const;

 private:
  struct Vertex {
    std::string label;
    uint64_t line = 0;
    bool is_item = false;
  };
  struct Ends {
    uint32_t source = 0;
    uint32_t target = 0;
    uint64_t line = 0;
    std::optional<bool> is_mutual;
  };

  uint32_t Enter(std::string_view key, uint64_t line);

  Dictionary keys_;
  std::vector<Vertex> vertices_;
  std::vector<Ends> edges_;
  StringList weights_;
};

// A count of vertices costs a file a few bytes, and the build much memory, so a typo is refused.
absl::Status CheckDeclaredCount(uint64_t vertices, uint64_t lines);

}  // namespace coterie
