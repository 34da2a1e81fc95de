#include <regex>

#include "tests/e2e/changes/fixtures.h"
#include "tests/support/model_questions.h"
#include "tests/support/traffic.h"

namespace coterie {
namespace {

class Histories : public LiveChanges, public ::testing::WithParamInterface<int> {
 protected:
  static bool IsUndirected() { return GetParam() % 2 == 1; }
  Histories()
      : LiveChanges(SampleTables() + (IsUndirected() ? Arguments{"--undirected"} : Arguments())) {}

  void ExpectExportsEqualTheModel() {
    const ChangeModel exported(index_, IsUndirected());
    for (const auto& [table, rows] : model_.tables()) {
      std::vector<ChangeModel::Rows::value_type> different;
      std::ranges::set_symmetric_difference(rows, exported.tables().at(table),
                                            std::back_inserter(different));
      EXPECT_THAT(different, IsEmpty()) << table;
    }
  }

  void Rebuild() {
    Build(SampleTables() + (IsUndirected() ? Arguments{"--undirected"} : Arguments()));
  }

  // In so small a network they are exact at once, and so an update does not change them. It may
  // change the main tag that a text's item stands for.
  std::vector<std::string> Groups(const std::vector<Question>& questions) const {
    std::vector<std::string> answers;
    for (const Question& question : questions) {
      if (question.method == "FindInterestGroups" &&
          question.json.find(R"("text")") == std::string::npos)
        answers.push_back(std::regex_replace(AnswerOf(AskerOf(client()), question),
                                             std::regex(R"("index_version":\d+|"message":.*)"),
                                             ""));
    }
    return answers;
  }

  ChangeModel model_{index_, IsUndirected()};
  Random random_{static_cast<uint64_t>(GetParam())};
};

TEST_P(Histories, WithUpdatesTrimsBuildsRollbacksAndRestartsFitAPlainModel) {
  Start();
  Sequence sequence = 0;
  int answered = 0;
  bool can_roll_back = false;
  for (int round = 0; round < 40 && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    const v1::ApplyChangesRequest changes =
        model_.Change(1 + static_cast<int>(random_.Below(80)), random_);
    sequence += changes.changes_size();
    ASSERT_EQ(OrThrow(client().ApplyChanges(changes)).sequence(), sequence);
    const std::vector<Question> questions = RandomQuestions(model_, random_);
    if (round % 7 == 3) {
      const std::vector<std::string> before = Groups(questions);
      Publish("update");
      ExpectExportsEqualTheModel();
      EXPECT_EQ(Groups(questions), before);
      can_roll_back = true;
    } else if (random_.Chance(0.15)) {
      RunOrThrow(Erase());
      can_roll_back = false;
    } else if (random_.Chance(0.12)) {
      Rebuild();
      ExpectExportsEqualTheModel();
    } else if (can_roll_back && random_.Chance(0.2)) {
      Publish("rollback");
      can_roll_back = false;
    } else if (random_.Chance(0.1)) {
      Start();
    }
    ASSERT_EQ(OrThrow(client().GetIndexInfo()).sequence(), sequence);
    answered += ExpectAnswersFit(AskerOf(client()), model_, questions);
  }
  EXPECT_GT(answered, 600);

  Rebuild();
  ExpectExportsEqualTheModel();
}

INSTANTIATE_TEST_SUITE_P(Seeded, Histories, ::testing::Range(0, 4));

TEST_F(LiveChanges, NoChangeIsSeenToVanishInASwap) {
  Start();
  NumberedCalls calls;
  std::atomic<int> next = 0;
  Traffic writers(1, [&] { return calls.Send(client()); });
  Traffic readers(2, [&] {
    const std::string id = fmt::format("reader-{}", next++);
    ASSIGN_OR_RETURN(
        const auto written,
        Apply(fmt::format(R"({{"interest": {{"user_id": "{}", "item_id": "a5"}}}})", id)));
    v1::FindFacetsRequest request;
    request.mutable_need()->set_user_id(id);
    ASSIGN_OR_RETURN(const auto read, client().FindFacets(request));
    return read.sequence() >= written.sequence() ? absl::OkStatus()
                                                 : absl::InternalError("the sequence fell");
  });
  for (const char* command : {"update", "update", "rollback", "update"}) {
    ASSERT_TRUE(readers.Await(20));
    Publish(command);
  }
  EXPECT_THAT(readers.Stop(), IsEmpty());
  EXPECT_THAT(writers.Stop(), IsEmpty());
  Publish("update");
  calls.ExpectAllAreWholeIn(index_);
  EXPECT_EQ(server_->Metric("coterie_changes_pending"), 0);
}

}  // namespace

}  // namespace coterie
