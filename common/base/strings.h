#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/string_view.h"

namespace coterie {

// Debian's Abseil has a string_view of its own. Coterie uses the standard one throughout, formats
// with fmt, and converts with these two where it calls Abseil.
inline absl::string_view ToAbsl(std::string_view text) { return {text.data(), text.size()}; }
inline std::string_view FromAbsl(absl::string_view text) { return {text.data(), text.size()}; }

// `text` without ASCII white space at either end.
inline std::string_view Trim(std::string_view text) {
  const auto is_space = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

// The trimmed parts of `text` between separators, empty ones too.
std::vector<std::string_view> Split(std::string_view text, char separator);
std::string Join(const std::vector<std::string>& parts, std::string_view separator);

bool IsAscii(std::string_view text);
bool IsUtf8(std::string_view text);

// `text` made safe for a terminal or a log: control characters and broken UTF-8 become U+FFFD.
std::string Printable(std::string_view text);

// The terminal columns that `text` takes. East Asian characters take two.
size_t DisplayWidth(std::string_view text);

// `text`, printable, and cut with an ellipsis if it is wider than `width` columns.
std::string Shorten(std::string_view text, size_t width);

// Someone's input as an error message repeats it: quoted, printable and short.
std::string Quoted(std::string_view text);

std::string WithCommas(uint64_t number);                      // "1,234,567"
std::string Counted(uint64_t number, std::string_view noun);  // "1 row", "1,200 rows"
std::string ByteSize(uint64_t bytes);                         // "1.5 MiB"

}  // namespace coterie
