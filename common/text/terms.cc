#include "common/text/terms.h"

#include <algorithm>
#include <memory>
#include <new>

#include "libstemmer.h"
#include "unicode/brkiter.h"
#include "unicode/ubrk.h"
#include "unicode/uchar.h"
#include "unicode/unistr.h"
#include "unicode/utext.h"
#include "unicode/utf8.h"

#include "common/base/folding.h"
#include "common/base/strings.h"

namespace coterie {

std::vector<std::string_view> Words(std::string_view text) {
  UErrorCode error = U_ZERO_ERROR;
  thread_local const std::unique_ptr<icu::BreakIterator> kBreaks(
      icu::BreakIterator::createWordInstance(icu::Locale::getRoot(), error));
  const icu::LocalUTextPointer utf8(
      utext_openUTF8(nullptr, text.data(), static_cast<int64_t>(text.size()), &error));
  kBreaks->setText(utf8.getAlias(), error);

  std::vector<std::string_view> words;
  int32_t begin = kBreaks->first();
  for (int32_t end = kBreaks->next(); end != icu::BreakIterator::DONE; end = kBreaks->next()) {
    if (kBreaks->getRuleStatus() >= UBRK_WORD_NONE_LIMIT) {
      words.push_back(text.substr(begin, end - begin));
    }
    begin = end;
  }
  return words;
}

Character FirstOutsideAscii(std::string_view text) {
  const UChar32 code = icu::UnicodeString::fromUTF8(text.substr(0, U8_MAX_LENGTH)).char32At(0);
  const auto bytes = static_cast<uint32_t>(std::min<size_t>(text.size(), U8_LENGTH(code)));
  return {static_cast<char32_t>(code), bytes,
          (U_GET_GC_MASK(code) & (U_GC_P_MASK | U_GC_Z_MASK)) == 0};
}

std::string Stem(std::string_view word) {
  thread_local const std::unique_ptr<sb_stemmer, decltype(&sb_stemmer_delete)> kStemmer(
      sb_stemmer_new("english", "UTF_8"), sb_stemmer_delete);
  const sb_symbol* stem =
      sb_stemmer_stem(kStemmer.get(), reinterpret_cast<const sb_symbol*>(word.data()),
                      static_cast<int>(word.size()));
  if (stem == nullptr) throw std::bad_alloc();
  return {stem, stem + sb_stemmer_length(kStemmer.get())};
}

std::vector<std::string_view> PartsAroundAtSigns(std::string_view word) {
  if (word.find('@') == std::string_view::npos) return {};
  std::vector<std::string_view> parts = Split(word, '@');
  std::erase(parts, "");
  return parts;
}

std::vector<std::string> Terms(std::string_view text, TermRule rule) {
  const std::string folded = FoldForSearch(text);
  std::vector<std::string> terms;
  for (const std::string_view word : Words(folded)) {
    terms.push_back(Stem(word));
    if (rule == TermRule::kWholeWords) continue;
    for (const std::string_view part : PartsAroundAtSigns(word)) terms.push_back(Stem(part));
  }
  return terms;
}

}  // namespace coterie
