#include "absl/strings/str_split.h"

#include "tests/e2e/fixtures.h"

namespace coterie {
namespace {

size_t Occurrences(const std::string& text, const std::string& part) {
  return std::vector<std::string>(absl::StrSplit(text, part)).size() - 1;
}

// What the pages show is tested in a browser; see scripts/browser.sh.
TEST_F(Sample, APageHoldsTheWholeAnswer) {
  const TempFolder folder;
  const Outcome outcome = server_.Cli({"coi", "--user", "u1", "--json", "--html", folder / "page"});
  ASSERT_THAT(outcome.out, HasSubstr("hops"));
  EXPECT_THAT(ReadText(folder / "page"), HasSubstr(std::string(Trim(outcome.out))));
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
                                   {"coi", "--user", a},
                                   {"facets", "--user", a}}) {
    EXPECT_EQ(server.Cli(command + Arguments{"--html", folder / "page"}).err, "");
    const std::string page = ReadText(folder / "page");
    EXPECT_THAT(page, HasSubstr("&lt;script&gt;&#39;&quot;&amp;"));
    EXPECT_THAT(page, HasSubstr(R"(\u003cscript\u003e)"));
    EXPECT_EQ(Occurrences(page, "<script"), 2);  // The response, and what draws it.
  }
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
