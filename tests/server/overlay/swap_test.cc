#include <future>

#include "tbb/global_control.h"

#include "server/metrics.h"
#include "server/query/answers.h"
#include "server/reloader.h"
#include "server/writes/committer.h"
#include "server/writes/row_warmer.h"
#include "storage/log/open_log.h"
#include "tests/support/checks.h"
#include "tests/support/datasets.h"
#include "tests/support/model_questions.h"
#include "tests/support/traffic.h"
// All of a server but gRPC, whose threads ThreadSanitizer cannot follow.

namespace coterie {
namespace {

TEST(Swaps, UnderWritesAndReadsNeverLowerTheSequence) {
  const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  const BuiltIndex index(SampleTables() + Arguments{"--threads", "1"});
  ChangeModel model(index, /*is_undirected=*/false);
  Random random(1);
  const std::vector<Question> questions = RandomQuestions(model, random);

  LiveSnapshot live;
  const std::unique_ptr<ChangeLog> log =
      OrThrow(OpenChangeLog({"embedded"}, index.path(), LogUser::kServer));
  Follower follower(*log, index.path(), live);
  Metrics metrics(live, &follower, {});
  Reloader reloader(index.path(), kDefaultCacheBytes, live, &follower, metrics);
  ASSERT_OK(reloader.Start());
  const std::jthread warmer = StartRowWarmer(live);
  Committer committer(*log, follower, live, {});

  std::atomic<Sequence> acknowledged = 0;
  const Asker ask = [&](const std::string& method, const auto& request, auto& response) {
    const Sequence least = acknowledged;
    const std::shared_ptr<const Snapshot> snapshot = live.Get();
    EXPECT_GE(snapshot->sequence(), least);
    Workspace workspace;
    return AnswerByName({*snapshot, workspace}, method, request, response);
  };
  std::atomic<size_t> turn = 0;
  Traffic readers(2, [&] {
    EXPECT_THAT(AnswerOf(ask, questions[turn++ % questions.size()]), Not(HasSubstr("INTERNAL")));
    std::this_thread::sleep_for(std::chrono::milliseconds(1));  // Leaves the indexer a core.
    return absl::OkStatus();
  });
  Traffic writer(1, [&]() -> absl::Status {
    v1::ApplyChangesRequest changes = model.Change(2, random);
    const auto done = std::make_shared<std::promise<absl::StatusOr<Sequence>>>();
    std::future<absl::StatusOr<Sequence>> result = done->get_future();
    committer.TryCommit({&changes, NeverStop, [done](absl::StatusOr<Sequence> last) {
                           done->set_value(std::move(last));
                         }});
    ASSIGN_OR_RETURN(acknowledged, result.get());
    std::this_thread::sleep_for(
        std::chrono::milliseconds(acknowledged / 100));  // Or the sample would wear away.
    return absl::OkStatus();
  });

  for (const std::string command : {"update", "update", "rollback", "update"}) {
    ASSERT_TRUE(writer.Await(10));
    RunOrThrow(Arguments{"coterie-index", command, "--index", index.path()} +
               (command == "update" ? Arguments{"--threads", "1"} : Arguments()));
    ASSERT_TRUE(Eventually([&, wanted = index.Manifest().index_version()] {
      return live.Get()->version() == wanted;
    }));
  }
  EXPECT_THAT(writer.Stop(), IsEmpty());
  EXPECT_GT(ExpectAnswersFit(ask, model, RandomQuestions(model, random)), 10);
}

}  // namespace

}  // namespace coterie
