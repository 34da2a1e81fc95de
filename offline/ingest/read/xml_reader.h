#pragma once

#include <map>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

#include "offline/ingest/read/declared_graph.h"
#include "offline/ingest/read/readers.h"

struct XML_ParserStruct;

namespace coterie {

// The base of a reader for a graph in XML. It fetches no external entity, and bounds the growth of
// internal ones.
class XmlReader {
 public:
  explicit XmlReader(RowSink& sink) : sink_(sink), attribute_(sink.plan()) {}
  XmlReader(const XmlReader&) = delete;
  XmlReader& operator=(const XmlReader&) = delete;
  virtual ~XmlReader() = default;

  // Calls Open and Close for each element, by its name without a prefix, until Fail is called. Then
  // delivers graph(), and says how in words.
  absl::StatusOr<std::string> Read(LineReader& lines, std::string_view format, bool prefer_labels);

 protected:
  using Attributes = std::map<std::string_view, std::string>;

  virtual void Open(std::string_view element, Attributes& given) = 0;
  virtual void Close(std::string_view element) = 0;

  // In Open: has the text up to the next tag appended to `text`.
  void CollectText(std::string& text) { text_ = &text; }
  void Fail(const absl::Status& cause);
  uint64_t line() const;
  const Schema& schema() const { return sink_.schema(); }
  DeclaredGraph& graph() { return graph_; }
  bool IsWeightAttribute(std::string_view name) { return attribute_.IsNamed(name); }

 private:
  absl::Status Parse(LineReader& lines);

  RowSink& sink_;
  WeightAttribute attribute_;
  DeclaredGraph graph_;
  XML_ParserStruct* parser_ = nullptr;  // During Parse.
  std::string* text_ = nullptr;
  absl::Status status_;
};

}  // namespace coterie
