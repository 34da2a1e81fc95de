#pragma once

#include <map>
#include <string>
#include <string_view>

#include "absl/status/status.h"

#include "offline/ingest/source/line_reader.h"

struct XML_ParserStruct;

namespace coterie {

// The base of a reader for a format in XML. It fetches no external entity, and bounds the growth of
// internal ones.
class XmlReader {
 public:
  XmlReader() = default;
  XmlReader(const XmlReader&) = delete;
  XmlReader& operator=(const XmlReader&) = delete;
  virtual ~XmlReader() = default;

 protected:
  using Attributes = std::map<std::string_view, std::string>;

  // Calls Open and Close for each element, by its name without a prefix, until Fail is called.
  absl::Status Parse(LineReader& lines);
  virtual void Open(std::string_view element, Attributes& given) = 0;
  virtual void Close(std::string_view element) = 0;

  // In Open: has the text up to the next tag appended to `text`.
  void CollectText(std::string& text) { text_ = &text; }
  void Fail(const absl::Status& cause);
  uint64_t line() const;

 private:
  XML_ParserStruct* parser_ = nullptr;  // During Parse.
  std::string* text_ = nullptr;
  absl::Status status_;
};

}  // namespace coterie
