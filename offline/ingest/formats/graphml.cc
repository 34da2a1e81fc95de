#include <expat.h>

#include <map>
#include <memory>

#include "common/base/folding.h"
#include "common/base/status.h"
#include "offline/ingest/formats/declared_graph.h"
#include "offline/ingest/formats/readers.h"

namespace coterie {
namespace {

// Expat fetches no external entity, and bounds the growth of internal ones.
class GraphMlReader {
 public:
  // With no `encoding`, the file's own declaration counts.
  GraphMlReader(const char* encoding, const Schema& schema, const TableFile& file)
      : parser_(XML_ParserCreate(encoding), XML_ParserFree), schema_(schema), file_(file) {
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(
        parser_.get(),
        [](void* self, const char* name, const char** attributes) {
          Of(self).Open(LocalName(name), attributes);
        },
        [](void* self, const char* name) { Of(self).Close(LocalName(name)); });
    XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int size) {
      if (Of(self).text_ != nullptr && Of(self).text_->size() <= kMaxLineBytes)
        Of(self).text_->append(text, size);
    });
  }

  absl::StatusOr<std::string> Read(LineReader& lines, RowSink& sink) {
    for (bool is_last = false; !is_last;) {
      const std::string_view chunk = lines.NextChunk();
      is_last = chunk.empty();
      if (XML_Parse(parser_.get(), chunk.data(), static_cast<int>(chunk.size()), is_last ? 1 : 0) !=
          XML_STATUS_OK) {
        Fail(InvalidArgument("its XML is broken ({}); fetch it again, or check --encoding",
                             XML_ErrorString(XML_GetErrorCode(parser_.get()))));
      }
      RETURN_IF_ERROR(status_);
    }
    ASSIGN_OR_RETURN(const std::string how,
                     graph_.Deliver(is_mutual_, /*prefer_labels=*/false, sink));
    return "GraphML, " + how;
  }

 private:
  static GraphMlReader& Of(void* self) { return *static_cast<GraphMlReader*>(self); }
  static std::string_view LocalName(std::string_view name) {
    return name.substr(name.rfind(':') + 1);
  }
  uint64_t line() const { return XML_GetCurrentLineNumber(parser_.get()); }
  void Fail(const absl::Status& cause) { status_.Update(AtLine(line(), cause)); }

  void Open(std::string_view element, const char** attributes) {
    std::map<std::string_view, std::string> given;
    for (; *attributes != nullptr; attributes += 2) given[attributes[0]] = attributes[1];
    if (!std::exchange(has_root_, true) && element != "graphml")
      Fail(InvalidArgument("this is XML but not GraphML; save it as GraphML or CSV"));
    text_ = nullptr;
    if (element == "key") {
      Declare(given["id"], given["for"], given["attr.name"]);
    } else if (element == "default" && !key_.empty() && key_ == weight_key_) {
      text_ = &default_weight_;
    } else if (element == "graph" && !std::exchange(has_graph_, true)) {
      is_mutual_ = given["edgedefault"] == "undirected";
    } else if (element == "node") {
      node_ = given["id"];
      graph_.AddVertex(node_, "", line());
    } else if (element == "edge") {
      link_ = {.source = given["source"], .target = given["target"], .line = line()};
      if (given.contains("directed"))
        link_.is_mutual = given["directed"] == "false" || given["directed"] == "0";
    } else if (element == "data" && !given["key"].empty()) {
      if (given["key"] == weight_key_) text_ = &link_.weight;
      if (given["key"] == label_key_) text_ = &label_;
    } else if (element == "hyperedge") {
      Fail(InvalidArgument("a hyperedge is not a link; give its pairs as edges"));
    }
  }

  void Declare(const std::string& key, const std::string& owner, const std::string& name) {
    key_ = key;
    const std::string folded = Fold(name);
    const bool for_any = owner.empty() || owner == "all";
    if ((for_any || owner == "edge") && (weight_key_.empty() || folded == "weight") &&
        IsWeightAttribute(name, schema_, file_)) {
      weight_key_ = key;
      default_weight_.clear();
    }
    if ((for_any || owner == "node") && (folded == "label" || folded == "name")) label_key_ = key;
  }

  void Close(std::string_view element) {
    if (std::exchange(text_, nullptr) == &label_) {
      if (!node_.empty()) graph_.AddVertex(node_, label_, line());
      label_.clear();
    }
    if (element == "node") node_.clear();
    if (element != "edge") return;
    if (Trim(link_.weight).empty()) link_.weight = default_weight_;
    graph_.AddLink(link_);
  }

  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_;
  const Schema& schema_;
  const TableFile& file_;
  absl::Status status_;
  DeclaredGraph graph_;
  bool has_root_ = false;
  bool has_graph_ = false;
  bool is_mutual_ = false;
  std::string weight_key_;
  std::string label_key_;
  std::string default_weight_;

  // The elements in hand, and where their text goes.
  std::string key_;
  std::string node_;
  std::string label_;
  DeclaredGraph::Link link_;
  std::string* text_ = nullptr;
};

}  // namespace

absl::StatusOr<std::string> ReadGraphMl(LineReader& lines, const TableFile& file, RowSink& sink) {
  return GraphMlReader(lines.transcodes() ? "UTF-8" : nullptr, sink.schema(), file)
      .Read(lines, sink);
}

}  // namespace coterie
