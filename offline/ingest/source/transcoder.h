#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

struct UConverter;

namespace coterie {

// The encoding of a file that starts with `head`: that of its byte-order mark, or else the `given`
// one, or that of its XML declaration, or UTF-8.
std::string EncodingOf(std::string_view head, const std::string& given);

// Converts a stream from a named encoding to UTF-8.
class Transcoder {
 public:
  // Nothing if ICU has no such encoding.
  static std::optional<Transcoder> Create(const std::string& encoding);

  // Appends the next piece of the stream to `utf8`. A character may span two pieces, and an empty
  // piece is the end. At a byte that is not of the encoding, it stops and returns false.
  bool Append(std::string_view bytes, std::string& utf8);

 private:
  using Converter = std::unique_ptr<UConverter, void (*)(UConverter*)>;

  Transcoder(UConverter* from, UConverter* to);
  bool Convert(std::string_view bytes, std::string& utf8);

  Converter from_;
  Converter to_;
};

}  // namespace coterie
