#include "offline/ingest/read/declared_graph.h"

#include "common/base/status.h"

namespace coterie {

uint32_t DeclaredGraph::Enter(std::string_view key, uint64_t line) {
  const uint32_t number = keys_.Add(Trim(key));
  if (number == vertices_.size()) vertices_.push_back({.line = line});
  return number;
}

void DeclaredGraph::AddVertex(std::string_view key, std::string_view label, uint64_t line,
                              bool is_item) {
  Vertex& vertex = vertices_[Enter(key, line)];
  vertex.is_item = is_item;
  if (vertex.label.empty()) vertex.label = Trim(label);
}

void DeclaredGraph::AddLink(const Link& link) {
  edges_.push_back(
      {Enter(link.source, link.line), Enter(link.target, link.line), link.line, link.is_mutual});
  weights_.Add(Trim(link.weight));
}

absl::StatusOr<std::string> DeclaredGraph::Deliver(std::string_view format, bool is_mutual,
                                                   bool prefer_labels, RowSink& sink) const {
  Dictionary labels;
  for (const Vertex& vertex : vertices_) {
    if (prefer_labels && !vertex.label.empty())
      labels.Add((vertex.is_item ? "i" : "u") + vertex.label);
  }
  const bool by_label = labels.size() + (keys_.Find("") ? 1 : 0) == keys_.size();
  const auto id = [&](uint32_t vertex) {
    return by_label ? std::string_view(vertices_[vertex].label) : keys_[vertex];
  };

  size_t mutual = 0;
  for (uint32_t i = 0; i < edges_.size(); ++i) {
    const Ends& edge = edges_[i];
    Row row{.values = {id(edge.source), id(edge.target), weights_[i]},
            .type = edge.is_mutual.value_or(is_mutual) ? Row::kMutual : Row::kPlain};
    mutual += row.type == Row::kMutual ? 1 : 0;
    RETURN_IF_ERROR(sink.Add(row, edge.line));
  }
  for (uint32_t vertex = 0; vertex < keys_.size(); ++vertex) {
    if (!keys_[vertex].empty())
      RETURN_IF_ERROR(sink.AddVertex(id(vertex), by_label ? "" : vertices_[vertex].label,
                                     vertices_[vertex].line,
                                     vertices_[vertex].is_item ? Row::kItemVertex : Row::kVertex));
  }
  const char* const direction = mutual == edges_.size() ? "undirected" : "partly directed";
  return fmt::format("{}, {}, {}; {} as ids", format, mutual == 0 ? "directed" : direction,
                     weights_.bytes.empty() ? "no weights" : "weighted",
                     by_label ? "labels" : "keys");
}

absl::Status CheckDeclaredCount(uint64_t vertices, uint64_t lines) {
  if (vertices <= 1'000'000 + (2 * lines)) return absl::OkStatus();
  return InvalidArgument(
      "it declares {} vertices in only {}, and the limit is a million beyond two a line; correct "
      "the count",
      WithCommas(vertices), Counted(lines, "line"));
}

}  // namespace coterie
