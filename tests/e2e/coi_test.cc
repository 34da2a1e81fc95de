#include <set>

#include "tests/e2e/fixtures.h"

namespace coterie {
namespace {

using Ids = std::set<std::string>;

absl::StatusOr<v1::SearchCoiResponse> Search(const TestServer& server, std::string_view json) {
  return server.client().SearchCoi(Parse<v1::SearchCoiRequest>(json));
}

// Each user's items, and their classes with ancestors below the root, read without Coterie.
std::map<std::string, Ids> SampleInterests() {
  std::map<std::string, std::string> above;
  for (const char* table : {"taxonomy", "item-classes"}) {
    for (const auto& row : SampleRows(table)) above[row[0]] = row.size() > 1 ? row[1] : "";
  }
  std::map<std::string, Ids> interests;
  for (const auto& row : SampleRows("interests")) {
    for (std::string interest = row[1]; interest != "music"; interest = above.at(interest))
      interests[row[0]].insert(interest);
  }
  return interests;
}

void ExpectLabels(const google::protobuf::RepeatedPtrField<v1::Interest>& labels, const Ids& has,
                  const Ids& other, bool other_has_too) {
  EXPECT_LE(labels.size(), 6);
  for (const v1::Interest& label : labels) {
    EXPECT_TRUE(has.contains(label.id())) << label.id();
    EXPECT_EQ(other.contains(label.id()), other_has_too) << label.id();
  }
}

TEST_F(Sample, EachHopsLabelsAndDiscoveriesAreTrue) {
  const auto interests = SampleInterests();
  for (int number = 1; number <= 40; ++number) {
    const std::string seeker = "u" + std::to_string(number);
    const std::string json = fmt::format(R"({{"user_id": "{}", "label_kind": {}, "max_hops": 30}})",
                                         seeker, 1 + (number % 2));
    const v1::SearchCoiResponse response = Search(server_, json).value();
    EXPECT_EQ(ToJson(Search(server_, json).value()), ToJson(response));
    ASSERT_EQ(response.hops_size(), 30);
    std::vector<std::string> path = {seeker};
    std::string coi = response.start().id();
    for (const v1::CoiHop& hop : response.hops()) {
      ExpectLabels(hop.shared(), interests.at(hop.user().id()), interests.at(path.back()), true);
      ExpectLabels(hop.contra(), interests.at(hop.user().id()), interests.at(path.back()), false);
      EXPECT_EQ(std::ranges::count(path, hop.user().id()), 0);
      EXPECT_EQ(hop.has_crossing(), std::exchange(coi, hop.coi().id()) != hop.coi().id());
      path.push_back(hop.user().id());
    }
    Ids known = interests.at(seeker);
    EXPECT_GT(response.discoveries_size(), 5);
    for (const v1::Discovery& discovery : response.discoveries()) {
      EXPECT_TRUE(interests.at(path.at(discovery.hop())).contains(discovery.interest().id()));
      EXPECT_TRUE(known.insert(discovery.interest().id()).second);
    }
  }
}

TEST_F(Sample, ThePublishedWalkCanBeRequested) {
  const auto ask = [&](int method) {
    return Search(
        server_,
        fmt::format(
            R"({{"user_id": "u1", "wanted_items": ["a42"], "max_labels": 1, "method": {}}})",
            method));
  };
  EXPECT_EQ(ToJson(ask(0).value()), ToJson(ask(v1::COI_METHOD_BEST).value()));
  EXPECT_LT(ask(v1::COI_METHOD_BEST)->hops_size(), ask(v1::COI_METHOD_PUBLISHED)->hops_size());
  EXPECT_TRUE(Fails(ask(3), Code::kInvalidArgument, "COI_METHOD_PUBLISHED"));
}

TEST_F(Sample, ASearchFindsWhatIsWanted) {
  std::map<std::string, std::string> genres;
  for (const auto& row : SampleRows("item-classes")) genres[row[0]] = row[1];
  const auto rap =
      Search(
          server_,
          R"({"interests": {"entries": [{"id": "a11"}, {"id": "x"}]}, "wanted_classes": ["Hip Hop", "zydeco"], "label_kind": 2})")
          .value();
  EXPECT_FALSE(rap.has_start());
  EXPECT_THAT(rap.unknown_ids(), ElementsAre("x"));
  EXPECT_THAT(rap.unknown_classes(), ElementsAre("zydeco"));
  EXPECT_GE(rap.discoveries_size(), 10);
  for (const v1::Discovery& discovery : rap.discoveries())
    EXPECT_THAT(genres[discovery.interest().id()], HasSubstr(" rap"));

  // A listener of bebop, who is far from Slayer.
  const auto slayer =
      Search(server_, R"({"user_id": "u1", "wanted_items": ["a42"], "max_hops": 100})").value();
  ASSERT_EQ(slayer.discoveries_size(), 1);
  EXPECT_EQ(slayer.discoveries(0).interest().name(), "Slayer");
  EXPECT_EQ(slayer.discoveries(0).hop(), slayer.hops_size());
}

TEST_F(Sample, TheHierarchyAgreesWithTheExportAndListMembers) {
  std::map<std::string, Ids> members;
  for (const auto& row : index_.Export("coi")) {
    const auto place = server_.client()
                           .GetCoi(Parse<v1::GetCoiRequest>(R"({"user_id": ")" + row[0] + R"("})"))
                           .value();
    EXPECT_THAT(row, ElementsAre(row[0], place.ancestors(0).id(), place.coi().id()));
    members[row[1]].insert(row[0]);
    members[row[2]].insert(row[0]);
  }
  for (const auto& [id, users] : members) {
    const auto place =
        server_.client().GetCoi(Parse<v1::GetCoiRequest>(R"({"coi_id": ")" + id + R"("})")).value();
    const std::vector<std::string> listed = AllMembers(server_.client(), id, 7);
    EXPECT_EQ(Ids(listed.begin(), listed.end()), users);
    EXPECT_EQ(place.coi().size(), users.size());
    EXPECT_LE(users.size(), place.coi().level() == 1 ? 200 : 40);
    size_t below = 0;
    for (const v1::Coi& child : place.children()) below += child.size();
    EXPECT_EQ(below, place.coi().level() == 1 ? users.size() : 0);
  }
}

TEST_F(Sample, NeighborsAreThoseOfTheExportedGraphWithTrueRelations) {
  auto interests = SampleInterests();
  for (const auto& row : index_.Export("coi"))
    interests[row[2]].insert(interests[row[0]].begin(), interests[row[0]].end());
  std::map<std::string, double> expected;
  for (const auto& row : index_.Export("coi-graph")) {
    if (row[0] == "u3" || row[1] == "u3") expected[row[row[0] == "u3" ? 1 : 0]] = std::stod(row[2]);
  }
  const std::string coi = Search(server_, R"({"user_id": "u3"})")->start().id();
  for (const auto& [field, id] :
       {std::pair<std::string, std::string>{"user_id", "u3"}, {"coi_id", coi}}) {
    for (const int kind : {1, 2}) {
      const auto page = server_.client()
                            .ListCoiNeighbors(Parse<v1::ListCoiNeighborsRequest>(fmt::format(
                                R"({{"{}": "{}", "label_kind": {}}})", field, id, kind)))
                            .value();
      EXPECT_GT(page.neighbors_size(), 0);
      EXPECT_TRUE(id == coi || page.total_size() == expected.size());
      for (const v1::CoiNeighbor& neighbor : page.neighbors()) {
        const Ids& other = interests.at(id == coi ? neighbor.coi().id() : neighbor.user().id());
        EXPECT_TRUE(id == coi ||
                    std::abs(neighbor.weight() - expected.at(neighbor.user().id())) < 1e-6);
        ExpectLabels(neighbor.relation().shared(), other, interests[id], true);
        ExpectLabels(neighbor.relation().contra(), other, interests[id], false);
        ExpectLabels(neighbor.relation().reverse_contra(), interests[id], other, false);
      }
    }
  }
}

TEST_F(Sample, ABadCoiRequestSaysWhy) {
  EXPECT_TRUE(Fails(Search(server_, "{}"), Code::kInvalidArgument, "give user_id or interests"));
  EXPECT_TRUE(Fails(Search(server_, R"({"interests": {}})"), Code::kInvalidArgument,
                    "interests.entries is empty"));
  EXPECT_TRUE(Fails(Search(server_, R"({"user_id": "u1", "max_hops": 101})"),
                    Code::kInvalidArgument, "from 1 to 100"));
  EXPECT_TRUE(Fails(Search(server_, R"({"user_id": "u1", "label_kind": 5})"),
                    Code::kInvalidArgument, "label_kind"));
  EXPECT_TRUE(Fails(Search(server_, R"({"user_id": "nobody"})"), Code::kNotFound, "user_id"));
  EXPECT_TRUE(Fails(Search(server_, R"({"user_id": "u1", "wanted_classes": ["tecno"]})"),
                    Code::kNotFound, "did you mean \"techno\""));
  EXPECT_TRUE(Fails(Search(server_, R"({"user_id": "u1", "wanted_items": ["x"]})"), Code::kNotFound,
                    "wanted_items"));
  const auto get = [&](std::string_view json) {
    return server_.client().GetCoi(Parse<v1::GetCoiRequest>(json));
  };
  EXPECT_TRUE(Fails(get("{}"), Code::kInvalidArgument, "give user_id or coi_id"));
  EXPECT_TRUE(Fails(get(R"({"coi_id": "coi-1-0"})"), Code::kInvalidArgument, "coi_id"));
  EXPECT_TRUE(
      Fails(get(R"({"coi_id": "coi-1-777"})"), Code::kFailedPrecondition, "another index version"));
}

TEST_F(Sample, CliTellsASearchInWords) {
  const Outcome search =
      server_.Cli({"coi", "--likes", "miles davis", "--want-class", "hip hop", "--max-hops", "3"});
  EXPECT_THAT(search.out,
              ::testing::ContainsRegex(" 1. Join a circle of [0-9]+ who like .*jazz.*Like you, "
                                       "they are into .*New for you: .* in 3 hops"));
  EXPECT_THAT(server_.Cli({"coi", "--user", "u1", "--neighbors"}).out,
              ::testing::ContainsRegex("\n  coi-2-[0-9]+ .*bebop.*BOTH LIKE"));
  EXPECT_THAT(server_.Cli({"coi"}).err, HasSubstr("give --user, --likes or --id"));
}

TEST(Cois, WorkWithNoClassesAndNameTheFlagsThatAreMissing) {
  const TempFolder folder;
  const Arguments tables = {"--interests",
                            folder.Write("interests", "ann\tx\nbob\tx\nbob\ty\ncy\tz\n"), "--users",
                            folder.Write("users", "id\ndee\n")};
  const BuiltIndex index(tables + Arguments{"--stages", "coi"});
  const TestServer server(index.path());
  EXPECT_EQ(Search(server, R"({"user_id": "ann"})")->discoveries(0).interest().id(), "y");
  EXPECT_THAT(Search(server, R"({"user_id": "cy"})")->hops(), IsEmpty());
  EXPECT_TRUE(Fails(Search(server, R"({"user_id": "dee"})"), Code::kNotFound, "has no interests"));
  EXPECT_TRUE(Fails(Search(server, R"({"user_id": "ann", "label_kind": 1})"),
                    Code::kFailedPrecondition, "--item-classes"));
  EXPECT_TRUE(Fails(Search(TestServer(BuiltIndex(tables + Arguments{"--stages", "tree"}).path()),
                           R"({"user_id": "ann"})"),
                    Code::kFailedPrecondition, "add coi to --stages"));
  EXPECT_THAT(RunProcess(Arguments{"coterie-index", "build", "--out", folder / "index",
                                   "--coi-caps", "40,200"} +
                         tables)
                  .err,
              HasSubstr("each below the last"));
}

}  // namespace
}  // namespace coterie
