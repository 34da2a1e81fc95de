#include "absl/strings/str_split.h"

#include "client/cli/html/squarify.h"
#include "common/base/random.h"
#include "tests/e2e/fixtures.h"

namespace coterie {
namespace {

size_t Occurrences(const std::string& text, const std::string& part) {
  return std::vector<std::string>(absl::StrSplit(text, part)).size() - 1;
}

TEST(Squarify, TilesTheRoomInProportion) {
  Random random(1);
  for (size_t count = 1; count < 40; ++count) {
    std::vector<double> weights(count);
    for (double& weight : weights) weight = 1 + random.Below(100);
    std::ranges::sort(weights, std::greater());
    const std::vector<Box> boxes = Squarify(weights, {0, 0, 3, 2});
    const auto shared = [](const Box& a, const Box& b) {
      return std::max(0.0, std::min(a.x + a.width, b.x + b.width) - std::max(a.x, b.x)) *
             std::max(0.0, std::min(a.y + a.height, b.y + b.height) - std::max(a.y, b.y));
    };
    for (size_t i = 0; i < count; ++i) {
      EXPECT_NEAR(shared(boxes.at(i), {0, 0, 3, 2}),
                  6 * weights[i] / std::reduce(weights.begin(), weights.end()), 1e-9);
      for (size_t j = 0; j < i; ++j) EXPECT_NEAR(shared(boxes[i], boxes[j]), 0, 1e-9);
    }
  }
}

TEST_F(Sample, PicturesShowTheWholeAnswer) {
  const TempFolder folder;
  const auto draw = [&](const Arguments& command) {
    const Outcome outcome = server_.Cli(command + Arguments{"--json", "--html", folder / "page"});
    return std::pair(outcome.out, ReadText(folder / "page"));
  };
  const auto [communities, map] = draw({"communities", "--user", "u1"});
  EXPECT_EQ(Occurrences(map, "class=\"tile\""),
            Parse<CommunitiesResponse>(communities).communities_size());
  const auto [groups, teams] = draw({"groups", "bebop", "funk", "trip hop", "--limit", "1"});
  const v1::InterestGroup group = Parse<v1::FindInterestGroupsResponse>(groups).groups(0);
  EXPECT_EQ(Occurrences(teams, "<rect"), group.members_size());
  EXPECT_EQ(Occurrences(teams, "url(#arrow)"), group.edges_size());
  const auto [search, path] = draw({"coi", "--user", "u1"});
  EXPECT_EQ(Occurrences(path, "class=\"stop\""),
            1 + Parse<v1::SearchCoiResponse>(search).hops_size());
  EXPECT_THAT(server_.Cli({"coi", "--user", "u1", "--html", folder / "no/page"}).err,
              HasSubstr("cannot write"));
}

TEST(Names, StayTextInPagesAndSpreadsheets) {
  const TempFolder folder;
  const std::string markup = "<script>'\"&";
  const std::string a = "=1+" + markup;
  const BuiltIndex index(
      {"--links",
       folder.Write("links", fmt::format("source\ttarget\n{0}\t-7\n-7\t@b\n@b\t{0}\n", a)),
       "--taggings",
       folder.Write(
           "taggings",
           fmt::format(
               "user\titem\ttag\n{0}\ti{1}\t{1}\n-7\ti{1}\t{1}\n-7\tj{1}\tt{1}\n@b\tj{1}\tt{1}\n",
               a, markup))});
  const TestServer server(index.path());
  for (const Arguments& command : {Arguments{"communities", "--user", a},
                                   {"groups", markup, "t" + markup, "no" + markup},
                                   {"coi", "--user", a}}) {
    EXPECT_EQ(server.Cli(command + Arguments{"--html", folder / "page"}).err, "");
    const std::string page = ReadText(folder / "page");
    EXPECT_GT(Occurrences(page, "&lt;script&gt;&#39;&quot;&amp;"), 2);
    EXPECT_THAT(page, Not(::testing::ContainsRegex("<script|src=|href=")));
  }
  EXPECT_EQ(server.Cli({"facets", "--user", a, "--html", folder / "page"}).err, "");
  EXPECT_THAT(ReadText(folder / "page"),
              ::testing::AllOf(HasSubstr("&lt;script&gt;"), Not(HasSubstr("<script"))));
  EXPECT_EQ(RunOrThrow({"coterie-index", "export", "--index", index.path(), "--table", "modules",
                        "--graph", "users", "--format", "csv"}),
            "id,path\n\"'=1+<script>'\"\"&\",1\n-7,1\n'@b,1\n");
}

TEST_F(Sample, ATypoGetsASuggestion) {
  EXPECT_THAT(server_.Cli({"communities", "--vertex", "Protishead"}).err,
              HasSubstr("did you mean \"Portishead\" (id "));
  EXPECT_THAT(server_.Cli({"lookup", "netallica"}).err, HasSubstr("did you mean \"Metallica\"?"));
}

TEST(Help, HasExamplesForEverySubcommand) {
  for (const std::string program : {"coterie", "coterie-index"}) {
    const std::string help = RunOrThrow({program, "--help"});
    const std::string list = help.substr(help.find("Subcommands:\n") + 13);
    for (const auto& row : SplitRows(list.substr(0, list.find("\n\n")), ' '))
      EXPECT_THAT(RunOrThrow({program, row[0], "--help"}),
                  HasSubstr(program + " " + row[0] + (row[0] == "info" ? "\n" : " ")));
  }
}

}  // namespace
}  // namespace coterie
