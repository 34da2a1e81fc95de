#include "offline/ingest/read/xml_reader.h"

#include <expat.h>

#include <memory>

#include "common/base/status.h"

namespace coterie {
namespace {

std::string_view LocalName(std::string_view name) { return name.substr(name.rfind(':') + 1); }

}  // namespace

absl::StatusOr<std::string> XmlReader::Read(LineReader& lines, std::string_view format,
                                            bool prefer_labels) {
  RETURN_IF_ERROR(Parse(lines));
  ASSIGN_OR_RETURN(const std::string how,
                   graph_.Deliver(/*is_mutual=*/false, prefer_labels, sink_));
  return fmt::format("{}, {}", format, how);
}

absl::Status XmlReader::Parse(LineReader& lines) {
  // The text is UTF-8 by now, whatever it declares.
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate("UTF-8"),
                                                                       XML_ParserFree);
  parser_ = parser.get();
  XML_SetUserData(parser_, this);
  XML_SetStartElementHandler(parser_, [](void* self, const char* name, const char** attributes) {
    Attributes given;
    for (; *attributes != nullptr; attributes += 2) given[attributes[0]] = attributes[1];
    static_cast<XmlReader*>(self)->text_ = nullptr;
    static_cast<XmlReader*>(self)->Open(LocalName(name), given);
  });
  XML_SetEndElementHandler(parser_, [](void* self, const char* name) {
    static_cast<XmlReader*>(self)->text_ = nullptr;
    static_cast<XmlReader*>(self)->Close(LocalName(name));
  });
  XML_SetCharacterDataHandler(parser_, [](void* self, const char* text, int size) {
    std::string* const collected = static_cast<XmlReader*>(self)->text_;
    if (collected != nullptr && collected->size() <= kMaxLineBytes) collected->append(text, size);
  });

  for (bool is_last = false; !is_last && status_.ok();) {
    const std::string_view chunk = lines.Unread(1);
    lines.Skip(chunk.size());
    is_last = chunk.empty();
    if (XML_Parse(parser_, chunk.data(), static_cast<int>(chunk.size()), is_last ? 1 : 0) !=
        XML_STATUS_OK) {
      Fail(InvalidArgument("its XML is broken ({}); fetch it again",
                           XML_ErrorString(XML_GetErrorCode(parser_))));
    }
  }
  parser_ = nullptr;
  return status_;
}

void XmlReader::Fail(const absl::Status& cause) { status_.Update(AtLine(line(), cause)); }

uint64_t XmlReader::line() const {
#if XML_MAJOR_VERSION > 2 || XML_MINOR_VERSION >= 9
  return XML_GetCurrentLineNumber64(parser_);
#else
  return XML_GetCurrentLineNumber(parser_);
#endif
}

}  // namespace coterie
