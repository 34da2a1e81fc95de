#include "common/text/titles.h"

#include "common/graph/sparse_matrix.h"
#include "tests/support/checks.h"

namespace coterie {
namespace {

TEST(LabelKey, IsOneForAllSpellingsAndNoneForAPlaceholder) {
  for (const char* spelling : {"Trip-Hop", "trip hop", "trip_hop", "TRIPHOP"})
    EXPECT_EQ(LabelKey(spelling), "triphop");
  for (const char* placeholder : {"(no genres listed)", "N/A", "Unknown", "-", "(not set)"})
    EXPECT_EQ(LabelKey(placeholder), "");
  EXPECT_EQ(LabelKey("unknown pleasures"), "unknownpleasures");
}

class Titles : public ::testing::Test {
 protected:
  TitleSubject SubjectOf(const std::vector<Arc>& members) const {
    TitleSubject subject{.labels = CountLabels(labels_, members)};
    subject.share_with_all = [this, members](std::span<const uint32_t> wanted) {
      return ShareWithAll(labels_, members, wanted);
    };
    for (const Arc& member : members) subject.members.push_back(member.target);
    return subject;
  }

  std::vector<std::string_view> label_names_ = {"thrash metal", "metal", "live", "jazz"};
  std::vector<std::string_view> names_ = {"Slayer", "Anthrax", "Miles", "Miles"};
  SparseMatrix<EntityId, LabelId> labels_ =
      MakeGraph(4, std::vector<Edge>{{0, 0}, {0, 1}, {0, 2}, {1, 0}, {1, 1}, {2, 3}});
  Titler titler_{[this](uint32_t label) { return label_names_[label]; },
                 [this](uint32_t member) { return names_[member]; },
                 [this](uint32_t member) { return names_[member]; }};
};

TEST_F(Titles, GoByWeightAndNeverRepeatThemselves) {
  EXPECT_EQ(titler_.Choose(SubjectOf({{0, 1}, {1, 1}})).text, "thrash metal");
  EXPECT_EQ(titler_.Choose(SubjectOf({{0, 9}, {1, 1}})).text, "thrash metal, live");
  EXPECT_EQ(titler_.Choose(SubjectOf({{0, 1}, {2, 9}})).text, "jazz");
  EXPECT_EQ(titler_.Choose(SubjectOf({{1, 1}, {2, 1}})).text, "Anthrax, Miles");
}

TEST_F(Titles, OfSiblingsDifferEvenWhereTheirMembersAreNamesakes) {
  std::set<std::string> titles;
  for (int sibling = 0; sibling < 5; ++sibling)
    titles.insert(titler_.Choose(SubjectOf({{2, 1}, {3, 1}})).text);
  EXPECT_EQ(titles.size(), 5);
}

TEST_F(Titles, AreKeptOnlyWhileTheyAreTrue) {
  const TitleKeys jazz = {LastingKey("jazz")};
  EXPECT_FALSE(titler_.Keep(SubjectOf({{0, 1.1F}, {2, 1}}), jazz));
  EXPECT_FALSE(
      titler_.Keep(SubjectOf({{0, 1}, {2, 1}}), {LastingKey("Slayer"), LastingKey("Anthrax")}));
  EXPECT_EQ(titler_.Keep(SubjectOf({{0, 1}, {2, 1}}), jazz).value().text, "jazz");
  EXPECT_FALSE(titler_.Keep(SubjectOf({{2, 1}}), jazz));  // A sibling has it.
}

}  // namespace
}  // namespace coterie
