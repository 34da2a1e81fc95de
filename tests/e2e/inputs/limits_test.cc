#include "common/messages/changes.h"
#include "tests/e2e/inputs/fixtures.h"

namespace coterie {
namespace {

absl::Status CheckJson(const std::string& json) { return CheckChange(Parse<v1::Change>(json)); }

TEST(ChangeLimits, BoundTheSizeOfARow) {
  const std::string half(kMaxChangeBytes / 2, 'x');
  const std::string spaces(kMaxChangeBytes, ' ');
  ASSERT_OK(CheckJson(fmt::format(R"({{"user": {{"id": "u", "name": "{}"}}}})", half)));
  for (const std::string& json :
       {fmt::format(R"({{"user": {{"id": "u", "name": "{0}", "text": "{0}"}}}})", half),
        fmt::format(R"({{"item": {{"id": "u", "text": "{0}{0}"}}}})", half),
        fmt::format(R"({{"link": {{"source": "a{}", "target": "b"}}}})", spaces)})
    EXPECT_TRUE(Fails(CheckJson(json), Code::kInvalidArgument, "limit for a row is 1 MiB"));
}

TEST(ChangeLimits, BoundTheClassesOfAnItem) {
  auto change = Parse<v1::Change>(R"({"item": {"id": "a"}})");
  for (int i = 0; i < kMaxClassesOfAnItem; ++i) change.mutable_item()->add_classes("jazz");
  ASSERT_OK(CheckChange(change));
  change.mutable_item()->add_classes("jazz");
  EXPECT_TRUE(Fails(CheckChange(change), Code::kInvalidArgument, "give at most 1000"));
}

TEST(ChangeLimits, AllowAZeroByteOnlyInARemoval) {
  for (const std::string row :
       {R"("user": {"id": "a\u0000"})", R"("user": {"id": "a", "name": "\u0000"})",
        R"("item": {"id": "a", "text": "\u0000"})", R"("item": {"id": "a", "classes": ["\u0000"]})",
        R"("link": {"source": "a", "target": "\u0000"})",
        R"("interest": {"user_id": "\u0000", "item_id": "a"})",
        R"("tagging": {"user_id": "a", "item_id": "a", "tag": "\u0000"})"}) {
    EXPECT_TRUE(Fails(CheckJson("{" + row + "}"), Code::kInvalidArgument, "zero byte")) << row;
    ASSERT_OK(CheckJson("{" + row + R"(, "remove": true})"));
  }
}

}  // namespace
}  // namespace coterie
