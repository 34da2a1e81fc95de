// GraphML and GEXF. Both declare attributes by key, and then list nodes and edges that have values
// for those keys. They differ mostly in what they call these.

#include <expat.h>

#include <map>
#include <memory>
#include <set>
#include <utility>
#include <vector>

#include "common/base/folding.h"
#include "common/base/status.h"
#include "offline/ingest/read/declared_graph.h"
#include "offline/ingest/read/readers.h"

namespace coterie {
namespace {

std::string_view LocalName(std::string_view name) { return name.substr(name.rfind(':') + 1); }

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

// Expat fetches no external entity, and bounds the growth of internal ones.
class XmlGraphReader {
 public:
  explicit XmlGraphReader(RowSink& sink) : sink_(sink) {}

  absl::StatusOr<std::string> Read(LineReader& lines) {
    SetHandlers();
    for (bool is_last = false; !is_last && status_.ok();) {
      const std::string_view chunk = lines.Unread(1);
      lines.Skip(chunk.size());
      is_last = chunk.empty();
      if (XML_Parse(parser_.get(), chunk.data(), static_cast<int>(chunk.size()), is_last ? 1 : 0) !=
          XML_STATUS_OK) {
        Fail(InvalidArgument("its XML is broken ({}); fetch it again",
                             XML_ErrorString(XML_GetErrorCode(parser_.get()))));
      }
    }
    RETURN_IF_ERROR(status_);
    return graph_.Deliver(is_gexf_ ? "GEXF" : "GraphML", /*is_mutual=*/false,
                          /*prefer_labels=*/is_gexf_, sink_);
  }

 private:
  using Attributes = std::map<std::string_view, std::string>;

  // A graph, a node or an edge. The last two may hold a graph of their own.
  struct Element {
    bool has_mutual_edges = false;  // By the default of the nearest graph that gives one.
    std::string id;
    std::string label;
    DeclaredGraph::Link link;
    size_t weight_values = 0;
  };

  void SetHandlers() {
    XML_Parser parser = parser_.get();
    XML_SetUserData(parser, this);
    XML_SetStartElementHandler(parser, [](void* self, const char* name, const char** attributes) {
      Attributes given;
      for (; *attributes != nullptr; attributes += 2) given[attributes[0]] = attributes[1];
      static_cast<XmlGraphReader*>(self)->Open(LocalName(name), given);
    });
    XML_SetEndElementHandler(parser, [](void* self, const char* name) {
      static_cast<XmlGraphReader*>(self)->Close(LocalName(name));
    });
    XML_SetCharacterDataHandler(parser, [](void* self, const char* text, int size) {
      std::string* const collected = static_cast<XmlGraphReader*>(self)->text_;
      if (collected != nullptr && collected->size() <= kMaxLineBytes) collected->append(text, size);
    });
  }

  void Open(std::string_view element, Attributes& given) {
    text_ = nullptr;
    if (open_.empty()) {
      is_gexf_ = element == "gexf";
      open_.push_back({.has_mutual_edges = is_gexf_});
      if (!is_gexf_ && element != "graphml")
        Fail(InvalidArgument(
            "this is XML but not GraphML or GEXF; save it as one of those, or as CSV"));
    } else if (element == "graph" || element == "node" || element == "edge") {
      Enter(element, given);
    } else if (element == "key") {
      Declare(given["id"], given["for"], given["attr.name"]);
    } else if (element == "attributes") {
      gexf_class_ = given["class"];
    } else if (element == "attribute") {
      Declare(given["id"], gexf_class_, given["title"]);
    } else if (element == "default" && is_weight_declaration_) {
      default_weight_.clear();
      text_ = &default_weight_;
    } else if (element == "data") {
      if (weights_.keys.contains(given["key"])) text_ = &open_.back().link.weight;
      if (labels_.keys.contains(given["key"])) text_ = &open_.back().label.erase();
    } else if (element == "attvalue" && open_.back().link.line > 0) {
      // Before GEXF 1.1, "for" was called "id".
      TakeEdgeValue(given[given.contains("for") ? "for" : "id"], given["value"]);
    } else if (element == "hyperedge") {
      Fail(InvalidArgument("a hyperedge is not a link; give its pairs as edges"));
    }
  }

  void Enter(std::string_view element, Attributes& given) {
    const bool inherited = open_.back().has_mutual_edges;
    Element& entered = open_.emplace_back();
    entered.has_mutual_edges = inherited;
    if (element == "graph") {
      const std::string& type = given[is_gexf_ ? "defaultedgetype" : "edgedefault"];
      if (!type.empty()) entered.has_mutual_edges = type == "undirected" || type == "mutual";
    } else if (element == "node") {
      entered.id = given["id"];
      graph_.AddVertex(entered.id, is_gexf_ ? given["label"] : "", line());
    } else {
      DeclaredGraph::Link& link = entered.link;
      link.source = std::move(given["source"]);
      link.target = std::move(given["target"]);
      if (is_gexf_ && plan_.MayBeWeight("weight")) link.weight = std::move(given["weight"]);
      link.line = line();
      link.is_mutual = inherited;
      const auto own = given.find(is_gexf_ ? "type" : "directed");
      if (own == given.end() || own->second.empty()) return;
      const std::string& type = own->second;
      link.is_mutual = is_gexf_ ? type != "directed" : type == "false" || type == "0";
    }
  }

  void Declare(const std::string& key, const std::string& owner, const std::string& name) {
    const std::string folded = Fold(name);
    const bool for_any = owner.empty() || owner == "all";
    const bool is_preferred =
        weights_.keys.empty() || folded == weights_.name || folded == "weight";
    is_weight_declaration_ =
        !key.empty() && (for_any || owner == "edge") && is_preferred && plan_.MayBeWeight(name);
    if (is_weight_declaration_) {
      if (folded != weights_.name) default_weight_.clear();
      weights_.Declare(folded, key);
    }
    if (!key.empty() && (for_any || owner == "node") && (folded == "label" || folded == "name"))
      labels_.Declare(folded, key);
  }

  void TakeEdgeValue(const std::string& key, const std::string& value) {
    if (!weights_.keys.contains(key) && (key != "weight" || !plan_.MayBeWeight(key))) return;
    Element& edge = open_.back();
    if (++edge.weight_values > 1) {
      Fail(InvalidArgument(
          "an edge's weight changes over time; save one moment, or give --{}-ignore-weights",
          sink_.schema().flag));
    }
    if (edge.link.weight.empty()) edge.link.weight = value;
  }

  void Close(std::string_view element) {
    text_ = nullptr;
    if (open_.size() == 1 || (element != "graph" && element != "node" && element != "edge")) return;
    Element& closed = open_.back();
    if (element == "node" && !closed.label.empty())
      graph_.AddVertex(closed.id, closed.label, line());
    if (element == "edge") {
      if (Trim(closed.link.weight).empty()) closed.link.weight = default_weight_;
      graph_.AddLink(closed.link);
    }
    open_.pop_back();
  }

  void Fail(const absl::Status& cause) { status_.Update(AtLine(line(), cause)); }

  uint64_t line() const {
#if XML_MAJOR_VERSION > 2 || XML_MINOR_VERSION >= 9
    return XML_GetCurrentLineNumber64(parser_.get());
#else
    return XML_GetCurrentLineNumber(parser_.get());
#endif
  }

  RowSink& sink_;
  const TablePlan& plan_ = sink_.plan();
  DeclaredGraph graph_;
  // The text is UTF-8 by now, whatever it declares.
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_{XML_ParserCreate("UTF-8"),
                                                                        XML_ParserFree};
  absl::Status status_;

  bool is_gexf_ = false;
  AttributeKeys weights_;
  AttributeKeys labels_;
  std::string default_weight_;

  // The elements in hand.
  std::string gexf_class_;  // Whose attributes are being declared.
  bool is_weight_declaration_ = false;
  std::vector<Element> open_;    // From the root inward.
  std::string* text_ = nullptr;  // Takes the text up to the next tag.
};

}  // namespace

absl::StatusOr<std::string> ReadXmlGraph(LineReader& lines, RowSink& sink) {
  return XmlGraphReader(sink).Read(lines);
}

}  // namespace coterie
