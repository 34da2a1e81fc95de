#include <libxml/HTMLparser.h>

#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "unicode/unistr.h"

#include "common/base/status.h"
#include "offline/ingest/read/declared_graph.h"
#include "offline/ingest/read/readers.h"

namespace coterie {
namespace {

// The code point of what stands between & and ;. Not above 0 if it is no entity.
UChar32 CodeOfEntity(const std::string& name) {
  UChar32 code = 0;
  if (name.starts_with("#x")) return absl::SimpleHexAtoi(name.substr(2), &code) ? code : 0;
  if (name.starts_with('#')) return absl::SimpleAtoi(name.substr(1), &code) ? code : 0;
  const htmlEntityDesc* const entity =
      htmlEntityLookup(reinterpret_cast<const xmlChar*>(name.c_str()));
  return entity == nullptr ? 0 : static_cast<UChar32>(entity->value);
}

// Replaces each reference such as &ouml;, &#246; or &#xF6;. Any other ampersand stays.
std::string DecodeEntities(std::string_view text) {
  constexpr size_t kMaxEntityBytes = std::string_view("&#x0010FFFF;").size();
  std::string decoded;
  for (size_t i = 0; i < text.size(); ++i) {
    const size_t length =
        text[i] == '&' ? text.substr(i, kMaxEntityBytes).find(';') : std::string_view::npos;
    const UChar32 code = length == std::string_view::npos
                             ? 0
                             : CodeOfEntity(std::string(text.substr(i + 1, length - 1)));
    if (code > 0) {
      icu::UnicodeString(code).toUTF8String(decoded);
      i += length;
    } else {
      decoded += text[i];
    }
  }
  return decoded;
}

// A file is pairs of a key and a value, where a value may be a list of pairs in brackets.
class GmlReader {
 public:
  GmlReader(LineReader& lines, RowSink& sink) : lines_(lines), sink_(sink) {}

  absl::StatusOr<std::string> Read() {
    while (SkipToToken()) {
      const absl::Status status = Take(']') ? Close() : ReadPair();
      RETURN_IF_ERROR(AtLine(lines_.line_number(), status));
    }
    if (depth_ > 0)
      return InvalidArgument("it ends inside a list; fetch it again, or close each [ with ]");
    return graph_.Deliver("GML", !is_directed_, /*prefer_labels=*/true, sink_);
  }

 private:
  bool SkipToToken() {
    const auto skip_spaces = [&] {
      return rest_ = FromAbsl(absl::StripLeadingAsciiWhitespace(ToAbsl(rest_)));
    };
    while (skip_spaces().empty() || rest_.starts_with('#')) {
      rest_ = {};
      const std::optional<std::string_view> line = lines_.Next();
      if (!line) return false;
      rest_ = *line;
    }
    return true;
  }

  bool Take(char c) {
    if (!rest_.starts_with(c)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::string TakeUntil(std::string_view stops) {
    std::string text(rest_.substr(0, rest_.find_first_of(stops)));
    rest_.remove_prefix(text.size());
    return text;
  }
  std::string TakeWord() { return TakeUntil(" \t[]\""); }

  absl::StatusOr<std::string> TakeValue() {
    if (!Take('"')) return TakeWord();
    std::string text = TakeUntil("\"");
    while (!Take('"')) {
      const std::optional<std::string_view> line = lines_.Next();
      if (!line || text.size() > kMaxLineBytes)
        return InvalidArgument("a quote is never closed; close it");
      rest_ = *line;
      text.append("\n").append(TakeUntil("\""));
    }
    return DecodeEntities(text);
  }

  absl::Status ReadPair() {
    const std::string key = absl::AsciiStrToLower(TakeWord());
    if (key.empty() || !SkipToToken() || rest_.starts_with(']'))
      return InvalidArgument("this is not GML, which has a key and then a value; correct it");
    if (Take('[')) {
      if (++depth_ == 1 && key == "graph" && std::exchange(has_graph_, true))
        return InvalidArgument("a second graph starts here; save each in a file of its own");
      if (depth_ != 2) return absl::OkStatus();
      element_ = key;
      values_.clear();
      link_ = {.line = lines_.line_number()};
      return absl::OkStatus();
    }
    ASSIGN_OR_RETURN(std::string value, TakeValue());
    if (depth_ == 1 && key == "directed") is_directed_ = value != "0";
    if (depth_ != 2) return absl::OkStatus();
    if ((link_.weight.empty() || key == "weight") && sink_.plan().MayBeWeight(key))
      link_.weight = value;
    values_[key] = std::move(value);
    return absl::OkStatus();
  }

  absl::Status Close() {
    if (depth_ == 0) return InvalidArgument("this ] closes nothing; remove it");
    if (depth_-- != 2) return absl::OkStatus();
    if (element_ == "node")
      graph_.AddVertex(values_["id"], values_[values_.contains("label") ? "label" : "name"],
                       link_.line);
    if (element_ == "edge")
      graph_.AddLink(
          {values_["source"], values_["target"], link_.weight, std::nullopt, link_.line});
    return absl::OkStatus();
  }

  LineReader& lines_;
  RowSink& sink_;
  DeclaredGraph graph_;
  std::string_view rest_;  // Of the line in hand.
  uint64_t depth_ = 0;
  bool has_graph_ = false;
  bool is_directed_ = false;

  // The node or edge in hand.
  std::string element_;
  std::map<std::string, std::string> values_;
  DeclaredGraph::Link link_;
};

}  // namespace

absl::StatusOr<std::string> ReadGml(LineReader& lines, RowSink& sink) {
  return GmlReader(lines, sink).Read();
}

}  // namespace coterie
