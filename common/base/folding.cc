#include "common/base/folding.h"

#include "absl/strings/ascii.h"
#include "unicode/normalizer2.h"
#include "unicode/unistr.h"

#include "common/base/strings.h"

namespace coterie {
namespace {

// Only this block of marks: in scripts such as Devanagari and kana, a mark makes another letter.
bool IsAccent(char16_t unit) { return unit >= 0x300 && unit <= 0x36F; }

std::string FoldUnicode(std::string_view text, bool drop_accents) {
  // ICU's data is linked in, so these calls fail only when memory runs out.
  UErrorCode error = U_ZERO_ERROR;
  const icu::Normalizer2& fold = *icu::Normalizer2::getNFKCCasefoldInstance(error);
  icu::UnicodeString folded = fold.normalize(icu::UnicodeString::fromUTF8(text), error);
  if (drop_accents) {
    const icu::UnicodeString apart =
        icu::Normalizer2::getNFDInstance(error)->normalize(folded, error);
    folded.remove();
    for (int32_t i = 0; i < apart.length(); ++i) {
      if (!IsAccent(apart[i])) folded.append(apart[i] == u'’' ? u'\'' : apart[i]);
    }
    folded = fold.normalize(folded, error);
  }
  std::string result;
  return folded.toUTF8String(result);
}

std::string FoldText(std::string_view text, bool drop_accents) {
  std::string folded =
      IsAscii(text) ? absl::AsciiStrToLower(ToAbsl(text)) : FoldUnicode(text, drop_accents);
  for (char& c : folded) {
    if (absl::ascii_isspace(c)) c = ' ';
  }
  absl::RemoveExtraAsciiWhitespace(&folded);
  return folded;
}

}  // namespace

std::string Fold(std::string_view text) { return FoldText(text, /*drop_accents=*/false); }

std::string FoldForSearch(std::string_view text) { return FoldText(text, /*drop_accents=*/true); }

}  // namespace coterie
