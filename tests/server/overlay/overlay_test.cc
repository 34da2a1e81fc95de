#include <atomic>
#include <thread>

#include "tbb/global_control.h"

#include "coterie/v1/coterie.pb.h"
#include "server/overlay/writer.h"
#include "server/query/answers.h"
#include "storage/log/log_position.h"
#include "tests/support/checks.h"
#include "tests/support/datasets.h"
#include "tests/support/model_questions.h"

namespace coterie {
namespace {

class Overlaid : public ::testing::Test {
 protected:
  std::unique_ptr<OverlayWriter> NewWriter() const {
    return OrThrow(OverlayWriter::Create(base_->stored(), 0));
  }

  static Asker At(const OverlayWriter& writer, Sequence sequence, Budget budget = {}) {
    return [overlay = writer.overlay(), sequence, budget](const std::string& method,
                                                          const auto& request, auto& response) {
      Workspace workspace(budget);
      return AnswerByName({Snapshot(overlay, sequence), workspace}, method, request, response);
    };
  }

  // ThreadSanitizer cannot see how TBB's threads meet.
  tbb::global_control one_thread_{tbb::global_control::max_allowed_parallelism, 1};
  BuiltIndex index_{SampleTables() + Arguments{"--threads", "1"}};
  std::shared_ptr<const Snapshot> base_ = OrThrow(Snapshot::LoadCurrent(index_.path()));
  ChangeModel model_{index_, /*is_undirected=*/false};
  std::unique_ptr<OverlayWriter> writer_ = NewWriter();
  Random random_{1};
};

TEST_F(Overlaid, HasTheWalkOfTheModelsGraph) {
  writer_->Apply(model_.Change(1500, random_), ToMicros(LogTimeNow()));
  const Snapshot snapshot(writer_->overlay(), writer_->sequence());
  for (const auto& [kind, table] :
       {std::pair{Kind::kUsers, "links"}, {Kind::kItems, "item-links"}}) {
    std::map<std::string, std::map<std::string, double>> wanted;
    for (const auto& [ends, weight] : model_.tables().at(table)) {
      wanted[ends[0]][ends[1]] += std::stod(weight[0]);
      wanted[ends[1]][ends[0]] += std::stod(weight[0]);
    }
    const Catalog& catalog = snapshot.catalog(kind);
    const OrderedGraph& graph = OrThrow(snapshot.graph(kind))->graph;
    for (Position position = 0; position < graph.size(); ++position) {
      const Vertex vertex = graph.order.vertex(position);
      const auto row = wanted[catalog.is_removed(vertex) ? "" : std::string(catalog.id(vertex))];
      ASSERT_EQ(graph.links[position].size(), row.size()) << catalog.id(vertex);
      double total = 0;
      for (const auto& [other, weight] : row) total += weight;
      for (const Arc& link : graph.links[position])
        EXPECT_NEAR(link.weight,
                    row.at(std::string(catalog.id(graph.order.vertex(link.target)))) / total, 1e-5);
    }
  }
}

TEST_F(Overlaid, FitsTheModelWhereTheTagListsAreOutOfDate) {
  const Budget as_if_large{.holders = 40, .small_network_links = 0};
  int answered = 0;
  for (int round = 0; round < 30; ++round) {
    writer_->Apply(model_.Change(60, random_), ToMicros(LogTimeNow()));
    answered += ExpectAnswersFit(At(*writer_, writer_->sequence(), as_if_large), model_,
                                 RandomQuestions(model_, random_));
  }
  EXPECT_GT(answered, 450);
}

TEST_F(Overlaid, FindsTheOneNewGroupThoughTheListsAreOutOfDate) {
  writer_->Apply(Parse<v1::ApplyChangesRequest>(R"({"changes": [
      {"tagging": {"user_id": "novice", "item_id": "a1", "tag": "theremin"}},
      {"link": {"source": "novice", "target": "u1"}}]})"),
                 ToMicros(LogTimeNow()));
  for (const char* method : {"1", "2"}) {
    const std::string answer = AnswerOf(
        At(*writer_, 2, {.small_network_links = 0}),
        {"FindInterestGroups",
         fmt::format(R"({{"tags": ["bebop", "theremin"], "limit": 1, "method": {}}})", method)});
    EXPECT_THAT(answer, HasSubstr(R"("missing_tags":[])"));
  }
}

TEST_F(Overlaid, AnEarlierSnapshotStopsWithItsRequest) {
  writer_->Apply(model_.Change(1500, random_), ToMicros(LogTimeNow()));
  const Sequence first_page = writer_->sequence();
  writer_->Apply(model_.Change(1, random_), ToMicros(LogTimeNow()));
  const Snapshot now(writer_->overlay(), writer_->sequence(),
                     [] { return absl::CancelledError("given up"); });
  const std::unique_ptr<const Snapshot> then = now.Earlier(first_page);
  const RelatedItems& related = *OrThrow(then->related());
  for (uint32_t item = 0; item < related.neighbors.size(); ++item)
    related.neighbors.RowOrEmpty(item);
  EXPECT_TRUE(Fails(now.interruption(), Code::kCancelled, "given up"));
}

TEST_F(Overlaid, GivesOneAnswerForOneSequenceWhateverComesMeanwhile) {
  struct Round {
    v1::ApplyChangesRequest changes;
    std::vector<Question> questions;
    std::vector<std::string> answers;
  };
  constexpr int kChanges = 40;
  const Micros time = ToMicros(LogTimeNow());
  std::vector<Round> rounds(25);
  for (Round& round : rounds) {
    writer_->Apply(round.changes = model_.Change(kChanges, random_), time);
    round.questions = RandomQuestions(model_, random_);
    for (const Question& question : round.questions)
      round.answers.push_back(AnswerOf(At(*writer_, writer_->sequence()), question));
  }

  // Another overlay, whose rows are first read in another order, and while it is written.
  const std::unique_ptr<OverlayWriter> other = NewWriter();
  std::atomic<uint32_t> applied = 0;
  std::atomic<uint32_t> asked = 0;
  const auto read = [&](const std::stop_token& stop, uint64_t seed) {
    for (Random random(seed); !stop.stop_requested(); ++asked) {
      const uint32_t ready = applied;
      if (ready == 0) continue;
      const uint32_t number = random.Chance(0.5) ? ready - 1 : random.Below(ready);
      const uint32_t i = random.Below(rounds[number].questions.size());
      EXPECT_EQ(AnswerOf(At(*other, Sequence{number + 1} * kChanges), rounds[number].questions[i]),
                rounds[number].answers[i]);
    }
  };
  const std::array readers = {std::jthread(read, 1), std::jthread(read, 2)};
  for (const Round& round : rounds) {
    other->Apply(round.changes, time);
    ++applied;
    ASSERT_TRUE(Eventually([&, wanted = asked + 30] { return asked >= wanted; }));
  }
}

}  // namespace

}  // namespace coterie
