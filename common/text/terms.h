#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/ascii.h"

// The indexer and the server must turn text into terms in the same way. All of this is thread-safe.
namespace coterie {

// The words and numbers of `text`, by Unicode's rules, as views into it.
std::vector<std::string_view> Words(std::string_view text);

// The first character of a text, or with 0 bytes, the end of an empty one.
struct Character {
  char32_t code = 0;
  uint32_t bytes = 0;
  bool is_letter = false;  // Or a digit, or a mark or a symbol that is outside ASCII.
};
Character FirstOutsideAscii(std::string_view text);
inline Character FirstCharacter(std::string_view text) {
  if (text.empty()) return {};
  const auto byte = static_cast<uint8_t>(text[0]);
  return byte < 0x80 ? Character{byte, 1, absl::ascii_isalnum(byte)} : FirstOutsideAscii(text);
}

// The English stem of a folded word.
std::string Stem(std::string_view word);

// The parts of a word between its at signs, which ICU 72 takes for letters. None if it has no such
// sign.
std::vector<std::string_view> PartsAroundAtSigns(std::string_view word);

// What a text is indexed and searched by: the stems of its folded words, in order. With parts,
// "@coltrane" gives "coltrane" as well as itself.
enum class TermRule : uint8_t { kWholeWords, kWithParts };
std::vector<std::string> Terms(std::string_view text, TermRule rule = TermRule::kWithParts);

}  // namespace coterie
