#include <set>

#include "common/base/folding.h"
#include "common/base/status.h"
#include "offline/ingest/formats/declared_graph.h"
#include "offline/ingest/formats/readers.h"
#include "offline/ingest/formats/xml_reader.h"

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

class GraphMlReader final : XmlReader {
 public:
  explicit GraphMlReader(TableContext& table)
      : sink_(table.sink), attribute_(table.sink.schema(), table.file) {}

  absl::StatusOr<std::string> Read(LineReader& lines) {
    RETURN_IF_ERROR(Parse(lines));
    ASSIGN_OR_RETURN(const std::string how,
                     graph_.Deliver(is_mutual_, /*prefer_labels=*/false, sink_));
    return "GraphML, " + how;
  }

 private:
  void Open(std::string_view element, Attributes& given) override {
    if (!std::exchange(has_root_, true) && element != "graphml")
      Fail(InvalidArgument(
          "this is XML but not GraphML or GEXF; save it as one of those, or as CSV"));
    if (element == "key") {
      Declare(given["id"], given["for"], given["attr.name"]);
    } else if (element == "default" && weights_.keys.contains(key_)) {
      default_weight_.clear();
      CollectText(default_weight_);
    } else if (element == "graph" && !std::exchange(has_graph_, true)) {
      is_mutual_ = given["edgedefault"] == "undirected";
    } else if (element == "node") {
      node_ = given["id"];
      graph_.AddVertex(node_, "", line());
    } else if (element == "edge") {
      link_ = {.source = given["source"], .target = given["target"], .line = line()};
      if (given.contains("directed"))
        link_.is_mutual = given["directed"] == "false" || given["directed"] == "0";
    } else if (element == "data") {
      if (weights_.keys.contains(given["key"])) CollectText(link_.weight);
      if (labels_.keys.contains(given["key"])) CollectText(label_);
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
    if ((for_any || owner == "edge") && is_preferred && attribute_.IsNamed(name)) {
      if (folded != weights_.name) default_weight_.clear();
      weights_.Declare(folded, key);
    }
    if ((for_any || owner == "node") && (folded == "label" || folded == "name"))
      labels_.Declare(folded, key);
  }

  void Close(std::string_view element) override {
    if (!node_.empty() && !label_.empty()) graph_.AddVertex(node_, label_, line());
    label_.clear();
    if (element == "node") node_.clear();
    if (element != "edge") return;
    if (Trim(link_.weight).empty()) link_.weight = default_weight_;
    graph_.AddLink(link_);
  }

  RowSink& sink_;
  WeightAttribute attribute_;
  DeclaredGraph graph_;
  bool has_root_ = false;
  bool has_graph_ = false;
  bool is_mutual_ = false;
  AttributeKeys weights_;
  AttributeKeys labels_;
  std::string default_weight_;

  // The elements in hand.
  std::string key_;
  std::string node_;
  std::string label_;
  DeclaredGraph::Link link_;
};

}  // namespace

absl::StatusOr<std::string> ReadGraphMl(LineReader& lines, TableContext& table) {
  return GraphMlReader(table).Read(lines);
}

}  // namespace coterie
