#include "common/filter/parser.h"

#include <charconv>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"

#include "common/base/status.h"
#include "common/filter/lexer.h"

namespace coterie {
namespace {

using TokenType = FilterToken::Type;

bool IsKeyword(const FilterToken& token) {
  return token.IsWord("AND") || token.IsWord("OR") || token.IsWord("NOT");
}

bool IsLiteral(const FilterToken& token) {
  return token.type == TokenType::kString || (token.type == TokenType::kWord && !IsKeyword(token));
}

// Empty unless it is a word.
std::string InCapitals(const FilterToken& token) {
  return token.type == TokenType::kWord ? absl::AsciiStrToUpper(token.text) : "";
}

std::string Shown(const FilterToken& token) {
  return token.type == TokenType::kEnd ? "the end" : Quoted(token.text);
}

template <typename... Args>
absl::Status ErrorAt(const FilterToken& token, fmt::format_string<Args...> format, Args&&... args) {
  return FilterError(token.position, fmt::format(format, std::forward<Args>(args)...));
}

// In decimal notation. Words such as "inf" and "nan" are texts.
absl::StatusOr<std::optional<double>> NumberOfWord(const FilterToken& word) {
  std::string_view text = word.text;
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  if (text.find_first_not_of("0123456789+-.eE") != std::string_view::npos) return std::nullopt;
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error == std::errc::invalid_argument || end != text.data() + text.size()) return std::nullopt;
  if (error == std::errc()) return number;
  return ErrorAt(word, "the number {} is out of range; if it is a text, put it in quotes",
                 Shown(word));
}

class FilterParser {
 public:
  explicit FilterParser(std::vector<FilterToken> tokens) : tokens_(std::move(tokens)) {}

  absl::StatusOr<Filter> Parse() {
    if (Peek().type == TokenType::kEnd) return Filter();
    ASSIGN_OR_RETURN(Filter filter, ParseJoined(0));
    if (Peek().type == TokenType::kEnd) return filter;
    return ErrorAt(Peek(), "this ) closes nothing; take it out, or open it with (");
  }

 private:
  const FilterToken& Peek() const { return tokens_[next_]; }
  // It stays at the end.
  const FilterToken& Take() { return tokens_[Peek().type == TokenType::kEnd ? next_ : next_++]; }

  // Up to a closing parenthesis, or the end.
  absl::StatusOr<Filter> ParseJoined(size_t depth) {
    Filter joined;
    ASSIGN_OR_RETURN(joined.operands.emplace_back(), ParseTerm(depth));
    while (Peek().type != TokenType::kEnd && Peek().type != TokenType::kClose) {
      const FilterToken& word = Take();
      if (!word.IsWord("AND") && !word.IsWord("OR")) return NotJoined(word);
      const Filter::Type type = word.IsWord("AND") ? Filter::Type::kAnd : Filter::Type::kOr;
      if (joined.operands.size() > 1 && type != joined.type) {
        return ErrorAt(word,
                       "AND and OR are mixed; say which comes first with parentheses, as in "
                       "a = 1 AND (b = 2 OR c = 3)");
      }
      joined.type = type;
      ASSIGN_OR_RETURN(joined.operands.emplace_back(), ParseTerm(depth));
    }
    if (joined.operands.size() == 1) return std::move(joined.operands[0]);
    return joined;
  }

  static absl::Status NotJoined(const FilterToken& token) {
    const std::string capitals = InCapitals(token);
    if (capitals == "AND" || capitals == "OR")
      return ErrorAt(token, "{} is not in capitals; write {}", Shown(token), capitals);
    if (token.type == TokenType::kComparator) {
      return ErrorAt(token,
                     "{} follows a whole comparison; join two with AND, or put the value in quotes",
                     Shown(token));
    }
    return ErrorAt(token,
                   "AND or OR is missing before {}; add one, or put a value of several words in "
                   "quotes",
                   Shown(token));
  }

  absl::StatusOr<Filter> ParseTerm(size_t depth) {
    const FilterToken& first = Peek();
    const bool has_minus = first.type == TokenType::kWord && first.text.starts_with('-');
    const bool is_negation = has_minus || first.IsWord("NOT");
    if (!is_negation && first.type != TokenType::kOpen) return ParseComparison();
    if (depth == kMaxFilterNesting) {
      return ErrorAt(first, "it is nested past the limit of {} levels; flatten it",
                     kMaxFilterNesting);
    }
    if (has_minus && first.text.size() > 1) {
      // The rest of the word is the next token.
      tokens_[next_].text.erase(0, 1);
      ++tokens_[next_].position;
    } else {
      Take();
    }
    if (is_negation) {
      Filter negation{.type = Filter::Type::kNot};
      ASSIGN_OR_RETURN(negation.operands.emplace_back(), ParseTerm(depth + 1));
      return negation;
    }
    ASSIGN_OR_RETURN(Filter inner, ParseJoined(depth + 1));
    if (Take().type == TokenType::kClose) return inner;
    return ErrorAt(first, "this ( is never closed; close it with )");
  }

  absl::StatusOr<Filter> ParseComparison() {
    const FilterToken& field = Take();
    if (!IsLiteral(field)) {
      return ErrorAt(field,
                     "a field is missing before {}; write a comparison, such as year >= 1990",
                     Shown(field));
    }
    if (Peek().type != TokenType::kComparator) return NotCompared(field, Peek());
    if (++comparisons_ > kMaxFilterComparisons) {
      return ErrorAt(field, "it has more than the limit of {} comparisons; use fewer",
                     kMaxFilterComparisons);
    }
    Filter filter{.type = Filter::Type::kComparison,
                  .comparison = {field.text, field.position, Take().comparator}};
    RETURN_IF_ERROR(ParseLiteral(filter.comparison));
    return filter;
  }

  static absl::Status NotCompared(const FilterToken& field, const FilterToken& next) {
    if (InCapitals(field) == "NOT")
      return ErrorAt(field, "{} is not in capitals; write NOT", Shown(field));
    const std::string word = InCapitals(next);
    const std::string name = Shorten(SpellField(field.text), 60);
    if (word == "IN" || word == "NOT" || word == "BETWEEN") {
      return ErrorAt(next, "{0} is no operator; write it out, as in ({1} = 1 OR {1} = 2)",
                     Shown(next), name);
    }
    return ErrorAt(next,
                   "an operator is missing after {0}; use =, !=, <, <=, >, >= or :, as in {1} = "
                   "true, or {1}:* for any value",
                   Shown(field), name);
  }

  absl::Status ParseLiteral(Comparison& comparison) {
    const FilterToken& literal = Take();
    if (literal.type == TokenType::kOpen)
      return ErrorAt(literal, "a value is never in parentheses; write (a = 1 OR a = 2)");
    if (!IsLiteral(literal)) {
      return ErrorAt(literal,
                     "a value is missing before {}; give a number, a word or a quoted text",
                     Shown(literal));
    }
    if (literal.IsWord("*") && comparison.comparator == Comparator::kHas) {
      comparison.comparator = Comparator::kHasAny;
      return absl::OkStatus();
    }
    comparison.text = literal.text;
    comparison.is_quoted = literal.type == TokenType::kString;
    if (comparison.is_quoted) {
      comparison.number = NumberOfWord(literal).value_or(std::nullopt);
      return absl::OkStatus();
    }
    if (literal.text.find('*') != std::string::npos) {
      return ErrorAt(
          literal,
          "there are no wildcards; write field:* for any value, or put a real * in quotes");
    }
    ASSIGN_OR_RETURN(comparison.number, NumberOfWord(literal));
    return absl::OkStatus();
  }

  std::vector<FilterToken> tokens_;
  size_t next_ = 0;
  size_t comparisons_ = 0;
};

}  // namespace

absl::StatusOr<Filter> ParseFilter(std::string_view text) {
  if (text.size() > kMaxFilterBytes) {
    return InvalidArgument("it has {} bytes, and the limit is 8 KiB; shorten it",
                           WithCommas(text.size()));
  }
  if (!IsUtf8(text)) return InvalidArgument("it is not UTF-8; convert it");
  ASSIGN_OR_RETURN(std::vector<FilterToken> tokens, Tokenize(text));
  return FilterParser(std::move(tokens)).Parse();
}

}  // namespace coterie
