#include "common/base/status.h"
#include "offline/ingest/read/readers.h"
#include "offline/ingest/read/xml_reader.h"

namespace coterie {
namespace {

class GexfReader final : public XmlReader {
 public:
  using XmlReader::XmlReader;

 private:
  void Open(std::string_view element, Attributes& given) override {
    if (element == "graph") {
      is_mutual_ = given["defaultedgetype"] != "directed";
    } else if (element == "attributes") {
      is_about_edges_ = given["class"] == "edge";
    } else if (element == "attribute") {
      Declare(given["id"], given["title"]);
    } else if (element == "default" && is_weight_declaration_) {
      CollectText(default_weight_);
    } else if (element == "node") {
      graph().AddVertex(given["id"], given["label"], line());
    } else if (element == "edge") {
      link_ = {.source = given["source"], .target = given["target"], .line = line()};
      if (IsWeightAttribute("weight")) link_->weight = given["weight"];
      link_->is_mutual = given.contains("type") ? given["type"] != "directed" : is_mutual_;
      weight_values_ = 0;
    } else if (element == "attvalue" && link_) {
      // Before GEXF 1.1, "for" was called "id".
      TakeValue(given[given.contains("for") ? "for" : "id"], given["value"], *link_);
    }
  }

  void Declare(const std::string& key, const std::string& title) {
    is_weight_declaration_ = is_about_edges_ && weight_key_.empty() && IsWeightAttribute(title);
    if (is_weight_declaration_) weight_key_ = key;
  }

  void TakeValue(const std::string& key, const std::string& value, DeclaredGraph::Link& link) {
    if (key.empty() || (key != weight_key_ && (key != "weight" || !IsWeightAttribute(key)))) return;
    if (weight_values_++ > 0) {
      Fail(InvalidArgument(
          "an edge's weight changes over time; save one moment, or give --{}-ignore-weights",
          schema().flag));
    }
    if (link.weight.empty()) link.weight = value;
  }

  void Close(std::string_view element) override {
    if (element != "edge" || !link_) return;
    if (link_->weight.empty()) link_->weight = default_weight_;
    graph().AddLink(*link_);
    link_.reset();
  }

  bool is_mutual_ = true;
  std::string weight_key_;
  std::string default_weight_;

  // The elements in hand.
  bool is_about_edges_ = false;
  bool is_weight_declaration_ = false;
  std::optional<DeclaredGraph::Link> link_;
  size_t weight_values_ = 0;
};

}  // namespace

absl::StatusOr<std::string> ReadGexf(LineReader& lines, RowSink& sink) {
  return GexfReader(sink).Read(lines, "GEXF", /*prefer_labels=*/true);
}

}  // namespace coterie
