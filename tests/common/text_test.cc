#include "common/base/folding.h"
#include "common/base/strings.h"
#include "common/base/text_table.h"
#include "common/messages/json.h"
#include "common/text/terms.h"
#include "coterie/v1/personalized.pb.h"
#include "tests/support/checks.h"

namespace coterie {
namespace {

TEST(Fold, IgnoresCaseSpacingAndUnicodeForm) {
  EXPECT_EQ(Fold("  Hip-Hop \t Soul "), "hip-hop soul");
  EXPECT_EQ(Fold("Ｊ-ＰＯＰ\u00A0"), "j-pop");
  EXPECT_EQ(Fold("Cafe\u0301"), Fold("CAFÉ"));
  EXPECT_EQ(Fold("Straße"), "strasse");
  EXPECT_NE(Fold("café"), "cafe");
}

TEST(Fold, DropsAccentsOnlyForSearch) {
  EXPECT_EQ(FoldForSearch("Björk, Dvořák"), "bjork, dvorak");
  EXPECT_NE(FoldForSearch("ガ"), FoldForSearch("カ"));
}

TEST(Terms, AreFoldedStemsOfWords) {
  EXPECT_THAT(Terms("Distorted GUITARS, Motörhead's 80s!"),
              ElementsAre("distort", "guitar", "motorhead", "80s"));
  EXPECT_THAT(Terms(" ... "), IsEmpty());
  EXPECT_THAT(Terms(""), IsEmpty());
}

TEST(Strings, MakeInputSafeToPrint) {
  EXPECT_EQ(Printable("a\x1B[2J\n\xFF"), "a\uFFFD[2J\uFFFD\uFFFD");
  EXPECT_EQ(Shorten("宇多田ヒカル", 7), "宇多田…");
  EXPECT_EQ(Shorten("short", 5), "short");
  EXPECT_LT(Quoted(std::string(100'000, 'x')).size(), 100);
}

TEST(Strings, FormatNumbers) {
  EXPECT_EQ(WithCommas(999), "999");
  EXPECT_EQ(WithCommas(1'234'567), "1,234,567");
  EXPECT_EQ(Counted(1, "row"), "1 row");
  EXPECT_EQ(ByteSize(3 << 19), "1.5 MiB");
}

TEST(TextTable, AlignsByDisplayWidthAndDropsEmptyColumns) {
  TextTable table({{"NAME"}, {"EMPTY"}, {"N", TextTable::kRight}});
  table.AddRow({"宇多田", "", "1"});
  table.AddRow({"Air", "", "20"});
  EXPECT_EQ(table.ToString(), "NAME     N\n宇多田   1\nAir     20\n");
}

TEST(Json, SortsMapsAndUsesTheProtoNames) {
  v1::GetPersonalizedCommunitiesResponse response;
  for (const char* id : {"d", "b", "e", "a", "c"}) (*response.mutable_locations())[id] = "x";
  EXPECT_THAT(
      ToJson(response),
      HasSubstr(R"("locations":{"a":"x","b":"x","c":"x","d":"x","e":"x"},"unknown_ids":[])"));
  EXPECT_EQ(ToJson(NotFound("no \"x\"")), R"({"error":{"code":"NOT_FOUND","message":"no \"x\""}})");
  EXPECT_TRUE(Fails(FromJson(R"({"typo": 1})", response), Code::kInvalidArgument, "typo"));
}

}  // namespace
}  // namespace coterie
