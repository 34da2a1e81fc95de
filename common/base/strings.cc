#include "common/base/strings.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "fmt/core.h"
#include "unicode/uchar.h"
#include "unicode/utf8.h"

namespace coterie {
namespace {

// Calls `visit(code_point, bytes)` for each character. A broken one has a negative code point.
template <typename Visit>
void ForEachCharacter(std::string_view text, Visit visit) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(text.data());
  for (size_t end = 0; end < text.size();) {
    const size_t begin = end;
    UChar32 code = 0;
    U8_NEXT(bytes, end, text.size(), code);
    visit(code, text.substr(begin, end - begin));
  }
}

size_t Width(UChar32 code) {
  if (u_charType(code) == U_NON_SPACING_MARK) return 0;
  const int width = u_getIntPropertyValue(code, UCHAR_EAST_ASIAN_WIDTH);
  return width == U_EA_WIDE || width == U_EA_FULLWIDTH ? 2 : 1;
}

}  // namespace

std::vector<std::string_view> Split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (const absl::string_view part : absl::StrSplit(ToAbsl(text), separator)) {
    parts.push_back(Trim(FromAbsl(part)));
  }
  return parts;
}

std::string Join(const std::vector<std::string>& parts, std::string_view separator) {
  return absl::StrJoin(parts, ToAbsl(separator));
}

bool IsAscii(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return (c & 0x80) == 0; });
}

bool IsUtf8(std::string_view text) {
  bool valid = true;
  ForEachCharacter(text, [&](UChar32 code, std::string_view) { valid = valid && code >= 0; });
  return valid;
}

std::string Printable(std::string_view text) {
  std::string printable;
  ForEachCharacter(text, [&](UChar32 code, std::string_view bytes) {
    printable += code < 0 || u_charType(code) == U_CONTROL_CHAR ? "\uFFFD" : bytes;
  });
  return printable;
}

size_t DisplayWidth(std::string_view text) {
  size_t width = 0;
  ForEachCharacter(text, [&](UChar32 code, std::string_view) { width += Width(code); });
  return width;
}

std::string Shorten(std::string_view text, size_t width) {
  std::string printable = Printable(text);
  // Combining marks have no width, so the length in bytes needs a bound too.
  const size_t max_bytes = 8 * width;
  if (DisplayWidth(printable) <= width && printable.size() <= max_bytes) return printable;
  std::string shortened;
  size_t used = 0;
  ForEachCharacter(printable, [&](UChar32 code, std::string_view bytes) {
    used += Width(code);
    if (used < width && shortened.size() < max_bytes) shortened += bytes;
  });
  return shortened + "…";
}

std::string Quoted(std::string_view text) { return fmt::format("\"{}\"", Shorten(text, 60)); }

std::string WithCommas(uint64_t number) {
  std::string digits = std::to_string(number);
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

std::string Counted(uint64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", WithCommas(number), noun, number == 1 ? "" : "s");
}

std::string ByteSize(uint64_t bytes) {
  constexpr std::array kUnits = {"B", "KiB", "MiB", "GiB", "TiB"};
  auto size = static_cast<double>(bytes);
  size_t unit = 0;
  for (; size >= 1024 && unit + 1 < kUnits.size(); ++unit) size /= 1024;
  return fmt::format("{:.{}f} {}", size, unit == 0 ? 0 : 1, kUnits[unit]);
}

}  // namespace coterie
