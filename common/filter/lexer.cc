#include "common/filter/lexer.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "unicode/utf16.h"
#include "unicode/utf8.h"

#include "common/base/status.h"

namespace coterie {
namespace {

constexpr std::string_view kUsePlainQuotes = "use \" or ' around a text";
constexpr std::string_view kWriteOutLists = "write a list out, as in (a = 1 OR a = 2)";

// What other languages and word processors have, each with its cure. The longer come first.
constexpr std::array<std::pair<std::string_view, std::string_view>, 20> kForeignMarks = {
    {{"==", "write ="},
     {"<>", "write !="},
     {"=<", "write <="},
     {"=>", "write >="},
     {"&&", "write AND"},
     {"||", "write OR"},
     {"&", "write AND, or put the text in quotes"},
     {"|", "write OR, or put the text in quotes"},
     {"!", "write NOT or !=, or put the text in quotes"},
     {"~", "there are no patterns, so compare whole values"},
     {",", "join comparisons with AND or OR, or put the text in quotes"},
     {"[", kWriteOutLists},
     {"]", kWriteOutLists},
     {"\\", "put the text in quotes"},
     {"`", kUsePlainQuotes},
     {"“", kUsePlainQuotes},
     {"”", kUsePlainQuotes},
     {"‘", kUsePlainQuotes},
     {"’", kUsePlainQuotes},
     {"\u00A0", "write a plain space for this no-break one"}}};

// The longer come first.
constexpr std::array kComparators = {
    Comparator::kNotEqual, Comparator::kLessOrEqual, Comparator::kGreaterOrEqual,
    Comparator::kEqual,    Comparator::kLess,        Comparator::kGreater,
    Comparator::kHas};

class Lexer {
 public:
  explicit Lexer(std::string_view filter) : rest_(filter) {}

  absl::StatusOr<FilterToken> Next() {
    using Type = FilterToken::Type;
    while (!rest_.empty() && absl::ascii_isspace(rest_[0])) Take(1);
    const size_t position = position_;
    if (rest_.empty()) return FilterToken{Type::kEnd, position};
    if (rest_[0] == '(') return FilterToken{Type::kOpen, position, Take(1)};
    if (rest_[0] == ')') return FilterToken{Type::kClose, position, Take(1)};
    if (rest_[0] == '"' || rest_[0] == '\'') {
      ASSIGN_OR_RETURN(std::string text, TakeString());
      return FilterToken{Type::kString, position, std::move(text)};
    }
    if (const auto* foreign = ForeignMark(); foreign != nullptr && !rest_.starts_with("!=")) {
      return FilterError(position, fmt::format("{} is not part of a filter; {}",
                                               Quoted(foreign->first), foreign->second));
    }
    for (const Comparator comparator : kComparators) {
      const std::string_view spelling = SpellingOf(comparator);
      if (rest_.starts_with(spelling))
        return FilterToken{Type::kComparator, position, Take(spelling.size()), comparator};
    }
    std::string word;
    while (!EndsWord()) word += Take(1);
    return FilterToken{Type::kWord, position, std::move(word)};
  }

 private:
  std::string Take(size_t bytes) {
    const std::string_view taken = rest_.substr(0, bytes);
    position_ += std::ranges::count_if(taken, [](char c) { return !U8_IS_TRAIL(c); });
    rest_.remove_prefix(taken.size());
    return std::string(taken);
  }

  const std::pair<std::string_view, std::string_view>* ForeignMark() const {
    for (const auto& mark : kForeignMarks) {
      if (rest_.starts_with(mark.first)) return &mark;
    }
    return nullptr;
  }

  bool EndsWord() const {
    return rest_.empty() || absl::ascii_isspace(rest_[0]) ||
           std::string_view("()\"'=<>:").find(rest_[0]) != std::string_view::npos ||
           ForeignMark() != nullptr;
  }

  absl::StatusOr<std::string> TakeString() {
    const size_t opening = position_;
    const std::string quote = Take(1);
    std::string text;
    while (!rest_.starts_with(quote)) {
      if (rest_.empty() || rest_ == "\\") {
        return FilterError(opening, fmt::format("this {0} is never closed; close it, and write "
                                                "\\{0} for one inside a text",
                                                quote));
      }
      ASSIGN_OR_RETURN(const std::string next, rest_[0] == '\\' ? TakeEscape() : Take(1));
      text += next;
    }
    Take(1);
    return text;
  }

  // Those of JSON, so that any client's JSON encoder can quote a value, and \'.
  absl::StatusOr<std::string> TakeEscape() {
    constexpr std::string_view kLetters = "\"'\\/bfnrt";
    constexpr std::string_view kMeanings = "\"'\\/\b\f\n\r\t";
    const size_t position = position_;
    if (const size_t letter = kLetters.find(rest_[1]); letter != std::string_view::npos) {
      Take(2);
      return std::string(1, kMeanings[letter]);
    }
    std::optional<uint32_t> code = TakeCodeUnit();
    if (code && U16_IS_LEAD(*code)) {
      const uint32_t trail = TakeCodeUnit().value_or(0);
      if (U16_IS_TRAIL(trail)) code = U16_GET_SUPPLEMENTARY(*code, trail);
    }
    if (!code || U_IS_SURROGATE(*code)) {
      return FilterError(
          position,
          R"(this is no escape; write \\ for a backslash, or use \", \', \n, \t or \u00e9)");
    }
    std::array<uint8_t, U8_MAX_LENGTH> bytes = {};
    size_t size = 0;
    U8_APPEND_UNSAFE(bytes, size, *code);
    return std::string(bytes.begin(), bytes.begin() + size);
  }

  // As in \u00e9.
  std::optional<uint32_t> TakeCodeUnit() {
    constexpr size_t kBytes = 6;
    if (rest_.size() < kBytes || !rest_.starts_with("\\u")) return std::nullopt;
    uint32_t unit = 0;
    const char* const end = rest_.data() + kBytes;
    if (std::from_chars(rest_.data() + 2, end, unit, 16).ptr != end) return std::nullopt;
    Take(kBytes);
    return unit;
  }

  std::string_view rest_;
  size_t position_ = 1;
};

}  // namespace

absl::StatusOr<std::vector<FilterToken>> Tokenize(std::string_view filter) {
  Lexer lexer(filter);
  std::vector<FilterToken> tokens;
  do {
    ASSIGN_OR_RETURN(tokens.emplace_back(), lexer.Next());
  } while (tokens.back().type != FilterToken::Type::kEnd);
  return tokens;
}

}  // namespace coterie
