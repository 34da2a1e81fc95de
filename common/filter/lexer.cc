#include "common/filter/lexer.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"
#include "nlohmann/json.hpp"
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
    if (rest_[1] == '\'') return Take(2).substr(1);
    // As in \n, \u00e9 and \ud83c\udfb7.
    for (const size_t bytes : {2, 6, 12}) {
      const auto meaning =
          nlohmann::json::parse(fmt::format("\"{}\"", rest_.substr(0, bytes)), nullptr,
                                /*allow_exceptions=*/false);
      if (!meaning.is_string()) continue;
      Take(bytes);
      return meaning.get<std::string>();
    }
    return FilterError(
        position_,
        R"(this is no escape; write \\ for a backslash, or use \", \', \n, \t or \u00e9)");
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
