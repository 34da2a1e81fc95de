#include <set>
#include <vector>

#include "common/base/folding.h"
#include "common/base/status.h"
#include "offline/ingest/read/readers.h"
#include "offline/ingest/read/xml_reader.h"

namespace coterie {
namespace {

// The keys of one attribute. NetworkX declares a key for each type that its values have.
struct AttributeKeys {
  // Replaces the attribute, unless it is of the same name.
  void Declare(const std::string& folded_name, const std::string& key) {
    if (std::exchange(name, folded_name) != folded_name) keys.clear();
    keys.insert(key);
  }

  std::string name;
  std::set<std::string> keys;
};

class GraphMlReader final : public XmlReader {
 public:
  using XmlReader::XmlReader;

 private:
  // A graph, a node or an edge. The last two may hold a graph of their own.
  struct Element {
    bool has_mutual_edges = false;  // By the default of the nearest graph that gives one.
    std::string id;
    std::string label;
    DeclaredGraph::Link link;
  };

  Element& Enter() {
    open_.push_back({.has_mutual_edges = !open_.empty() && open_.back().has_mutual_edges});
    return open_.back();
  }

  void Open(std::string_view element, Attributes& given) override {
    if (!std::exchange(has_root_, true) && element != "graphml")
      Fail(InvalidArgument(
          "this is XML but not GraphML or GEXF; save it as one of those, or as CSV"));
    if (element == "key") {
      Declare(given["id"], given["for"], given["attr.name"]);
    } else if (element == "default" && weights_.keys.contains(key_)) {
      default_weight_.clear();
      CollectText(default_weight_);
    } else if (element == "graph") {
      const std::string& given_default = given["edgedefault"];
      Element& nested = Enter();
      if (!given_default.empty()) nested.has_mutual_edges = given_default == "undirected";
    } else if (element == "node") {
      Enter().id = given["id"];
      graph().AddVertex(given["id"], "", line());
    } else if (element == "edge") {
      Element& edge = Enter();
      const std::string& directed = given["directed"];
      edge.link = {.source = given["source"],
                   .target = given["target"],
                   .is_mutual = directed.empty() ? edge.has_mutual_edges
                                                 : directed == "false" || directed == "0",
                   .line = line()};
    } else if (element == "data" && !open_.empty()) {
      if (weights_.keys.contains(given["key"])) CollectText(open_.back().link.weight);
      if (labels_.keys.contains(given["key"])) CollectText(open_.back().label = "");
    } else if (element == "hyperedge") {
      Fail(InvalidArgument("a hyperedge is not a link; give its pairs as edges"));
    }
  }

  void Declare(const std::string& key, const std::string& owner, const std::string& name) {
    key_ = key;
    if (key.empty()) return;
    const std::string folded = Fold(name);
    const bool for_any = owner.empty() || owner == "all";
    const bool is_preferred =
        weights_.keys.empty() || folded == weights_.name || folded == "weight";
    if ((for_any || owner == "edge") && is_preferred && IsWeightAttribute(name)) {
      if (folded != weights_.name) default_weight_.clear();
      weights_.Declare(folded, key);
    }
    if ((for_any || owner == "node") && (folded == "label" || folded == "name"))
      labels_.Declare(folded, key);
  }

  void Close(std::string_view element) override {
    if (element != "graph" && element != "node" && element != "edge") return;
    Element& closed = open_.back();
    if (element == "node" && !closed.label.empty())
      graph().AddVertex(closed.id, closed.label, line());
    if (element == "edge") {
      if (Trim(closed.link.weight).empty()) closed.link.weight = default_weight_;
      graph().AddLink(closed.link);
    }
    open_.pop_back();
  }

  bool has_root_ = false;
  AttributeKeys weights_;
  AttributeKeys labels_;
  std::string default_weight_;

  std::string key_;            // The last that was declared.
  std::vector<Element> open_;  // From the outside in.
};

}  // namespace

absl::StatusOr<std::string> ReadGraphMl(LineReader& lines, RowSink& sink) {
  return GraphMlReader(sink).Read(lines, "GraphML", /*prefer_labels=*/false);
}

}  // namespace coterie
