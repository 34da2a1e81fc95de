#include "common/filter/parser.h"
#include "tests/support/checks.h"

namespace coterie {
namespace {

// The tree as text, or the error.
std::string Reparsed(std::string_view text) {
  const absl::StatusOr<Filter> filter = ParseFilter(text);
  return filter.ok() ? ToString(*filter) : std::string(Message(filter.status()));
}

Comparison ComparisonOf(std::string_view text) { return ParseFilter(text).value().comparison; }

std::string Repeated(std::string_view text, size_t times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

TEST(ParseFilter, BuildsTheTree) {
  const Filter filter = ParseFilter(R"(class:"Hé" AND year>=1990 AND -regions:DE)").value();
  ASSERT_EQ(filter.type, Filter::Type::kAnd);
  ASSERT_EQ(filter.operands.size(), 3);
  const Comparison& first = filter.operands[0].comparison;
  EXPECT_EQ(std::tie(first.field, first.position, first.comparator, first.text, first.is_quoted),
            std::tuple("class", 1, Comparator::kHas, "Hé", true));
  const Comparison& second = filter.operands[1].comparison;
  EXPECT_EQ(std::tie(second.position, second.comparator, second.text, second.number),
            std::tuple(16, Comparator::kGreaterOrEqual, "1990", 1990));
  ASSERT_EQ(filter.operands[2].type, Filter::Type::kNot);
  EXPECT_EQ(filter.operands[2].operands[0].comparison.position, 32);
  EXPECT_TRUE(ParseFilter(" \n").value().is_blank());
}

TEST(ParseFilter, TakesEveryForm) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"a=1 OR b!=2 OR c<3 OR d<=4 OR e>5", "a = 1 OR b != 2 OR c < 3 OR d <= 4 OR e > 5"},
      {"((a : x))", "a:x"},
      {"a:* AND b:'*'", R"(a:* AND b:"*")"},
      {"NOT a=1 AND b=2", "NOT a = 1 AND b = 2"},
      {"-(a=1 OR b=2)AND(c=3)", "NOT (a = 1 OR b = 2) AND c = 3"},
      {"--a<-1", "NOT NOT a < -1"},
      {"-\"a b\"=c", R"(NOT "a b" = c)"},
      {"a=1 OR (b=2 AND c=3)", "a = 1 OR (b = 2 AND c = 3)"},
      {"in-stock = true AND größe = 2027-03-01", R"("in-stock" = true AND "größe" = 2027-03-01)"},
      {"not = and AND 'AND' = 'OR'", R"(not = and AND "AND" = "OR")"}};
  for (const auto& [text, tree] : cases) EXPECT_EQ(Reparsed(text), tree);
}

TEST(ParseFilter, ReadsEscapesAndNumbers) {
  EXPECT_EQ(ComparisonOf(R"(a = "\"\'\\\/\n\t\u00e9\ud83c\udfb7'")").text, "\"'\\/\n\té🎷'");
  EXPECT_EQ(ComparisonOf(R"(a = '"')").text, "\"");
  for (const auto& [text, number] :
       {std::pair{"007", 7.0}, {"-1.5e3", -1500.0}, {"+2", 2.0}, {".5", 0.5}, {"'7'", 7.0}})
    EXPECT_EQ(ComparisonOf(std::string("a=") + text).number, number) << text;
  for (const std::string text : {"'7a'", "inf", "nan", "0x10", "1.2.3", "1e", "-", "+", "+-1", "e"})
    EXPECT_EQ(ComparisonOf("a=" + text).number, std::nullopt) << text;
}

TEST(ParseFilter, GivesThePositionTheCauseAndTheCure) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"a=1 AND b=2 OR c=3", "at character 13: AND and OR are mixed; say which comes first"},
      {"é=1 and b=2", R"(at character 5: "and" is not in capitals; write AND)"},
      {"a=1 Or b=2", "write OR"},
      {"not a=1", R"(at character 1: "not" is not in capitals; write NOT)"},
      {"a == 1", R"(at character 3: "==" is not part of a filter; write =)"},
      {"a=1 && b=2", "write AND"},
      {"a=1||b=2", "write OR"},
      {"a <> 1", "write !="},
      {"!a=1", "write NOT"},
      {"a = “x”", "use \" or '"},
      {"in_stock", "at character 9: an operator is missing after \"in_stock\"; use"},
      {"a IN (1)", "(a = 1 OR a = 2)"},
      {"a:(x OR y)", "a value is never in parentheses"},
      {"a=1 b=2", R"(at character 5: AND or OR is missing before "b")"},
      {"1 < a < 2", "join two with AND"},
      {"a=", "at character 3: a value is missing before the end"},
      {"a= AND b=1", R"(a value is missing before "AND")"},
      {"a=1 AND", "a field is missing before the end"},
      {"()", "at character 2: a field is missing"},
      {"a=1 OR (b=2", "at character 8: this ( is never closed"},
      {"a=1)", "at character 4: this ) closes nothing"},
      {"a=\"x\\", "at character 3: this \" is never closed"},
      {R"(a="C:\x")", "at character 6: this is no escape"},
      {R"(a="\ud83c")", "this is no escape"},
      {"a=x*", "there are no wildcards"},
      {"a=1e999", "is out of range"},
      {"a=\xFF", "not UTF-8"}};
  for (const auto& [text, message] : cases)
    EXPECT_TRUE(Fails(ParseFilter(text), Code::kInvalidArgument, message)) << text;
}

TEST(ParseFilter, HoldsItsLimitsExactly) {
  for (const size_t over : {0, 1}) {
    const size_t depth = kMaxFilterNesting + over;
    const std::vector<std::pair<std::string, std::string>> cases = {
        {"a=" + std::string(kMaxFilterBytes - 2 + over, 'x'), "8 KiB"},
        {Repeated("(", depth) + "a=1" + Repeated(")", depth), "32 levels"},
        {Repeated("NOT ", depth) + "a=1", "32 levels"},
        {Repeated("-", depth) + "a=1", "32 levels"},
        {Repeated("a=1 OR ", kMaxFilterComparisons - 1 + over) + "a=1", "200 comparisons"}};
    for (const auto& [text, limit] : cases) {
      EXPECT_TRUE(over == 0 ? Fails(ParseFilter(text), Code::kOk, "")
                            : Fails(ParseFilter(text), Code::kInvalidArgument, limit));
    }
  }
}

}  // namespace
}  // namespace coterie
