// No list for an item gives away what one person likes.

#include <optional>

#include "common/base/random.h"
#include "tests/e2e/fixtures.h"

namespace coterie {
namespace {

// Many users who like some of 60 common items, and Ann, who alone likes "rare" and five secrets.
std::string InterestsWithAnn(int users) {
  Random random(1);
  std::string rows = "user\titem\nann\trare\nann\tcommon0\n";
  for (int user = 0; user < users; ++user) {
    for (int like = 0; like < 10; ++like)
      rows += fmt::format("u{}\tcommon{}\n", user, random.Below(60));
  }
  for (int secret = 0; secret < 5; ++secret) rows += fmt::format("ann\tsecret{}\n", secret);
  return rows;
}

class OnePerson : public ::testing::Test {
 protected:
  void Serve(int users) {
    index_.emplace(Arguments{"--interests", folder_.Write("likes.tsv", InterestsWithAnn(users)),
                             "--stages", "tree,embedding"});
    server_.emplace(index_->path(), Arguments{"--changes", "embedded"});
  }

  void Like(const std::string& user, const std::string& item) const {
    ASSERT_OK(server_->client().ApplyChanges(Parse<v1::ApplyChangesRequest>(fmt::format(
        R"({{"changes": [{{"interest": {{"user_id": "{}", "item_id": "{}"}}}}]}})", user, item))));
  }

  std::string Similar(const std::string& item) const {
    return server_->Cli({"call", "FindSimilar"}, fmt::format(R"({{"id": "{}"}})", item)).out;
  }

  void ExpectNoSecretFor(const std::string& item) const {
    const std::string basket = fmt::format(R"({{"entries": [{{"id": "{}"}}]}})", item);
    for (const std::string& list :
         {Similar(item),
          server_->Cli({"call", "Recommend"}, R"({"interests": )" + basket + "}").out})
      EXPECT_THAT(list, ::testing::AllOf(HasSubstr("common"), Not(HasSubstr("secret")))) << item;
    EXPECT_THAT(
        server_->Cli({"call", "FindFacets"}, R"({"need": {"vertices": )" + basket + "}}").out,
        ::testing::AllOf(HasSubstr("facets"), Not(HasSubstr("secret"))))
        << item;
  }

  TempFolder folder_;
  std::optional<BuiltIndex> index_;
  std::optional<TestServer> server_;
};

TEST_F(OnePerson, IsNotGivenAwayByAnItemThatOnlyTheyLike) {
  Serve(/*users=*/100);
  ExpectNoSecretFor("rare");
  Like("ann", "new");
  ExpectNoSecretFor("new");
}

TEST_F(OnePerson, DoesNotMakeTwoItemsAlikeButTwoDo) {
  Serve(/*users=*/100);
  Like("u1", "rare");
  EXPECT_THAT(Similar("rare"), Not(HasSubstr("secret")));
  Like("u1", "secret3");
  EXPECT_THAT(Similar("rare"), ::testing::AllOf(HasSubstr("secret3"), Not(HasSubstr("secret2"))));
}

TEST_F(OnePerson, CountsInATinyDataSet) {
  Serve(/*users=*/10);
  EXPECT_THAT(Similar("rare"), HasSubstr("secret"));
}

}  // namespace
}  // namespace coterie
