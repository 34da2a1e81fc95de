#include "server/batch/batch.h"

#include <chrono>
#include <filesystem>
#include <iostream>

#include "tbb/enumerable_thread_specific.h"
#include "tbb/global_control.h"
#include "tbb/parallel_for.h"
#include "tbb/task_arena.h"

#include "common/base/status.h"
#include "common/messages/json_lines.h"
#include "common/mpi/collectives.h"
#include "common/process/limits.h"
#include "server/overlay/writer.h"
#include "server/query/answers.h"
#include "server/snapshot/live_snapshot.h"
#include "storage/log/pending_entries.h"

namespace coterie {
namespace {

using Lines = std::vector<std::string>;

// Enough that threads seldom wait for each other at the end of a round.
constexpr size_t kLinesPerThread = 256;

// A round ends early rather than wait for input, so a caller can ask and read by turns.
Lines ReadRound(std::istream& input, size_t most) {
  Lines lines;
  for (std::string line; lines.size() < most && (lines.empty() || input.rdbuf()->in_avail() > 0) &&
                         ReadRequestLine(input, line);)
    lines.push_back(line);
  return lines;
}

class Batch {
 public:
  Batch(const BatchOptions& options, const Method& method, const LiveSnapshot& live,
        Communicator& communicator)
      : options_(options), method_(method), live_(live), communicator_(communicator) {}

  absl::Status Run(std::istream& input, std::ostream& output, AnswerCount& count) const {
    const size_t most =
        kLinesPerThread * tbb::this_task_arena::max_concurrency() * communicator_.size();
    while (true) {
      const Lines lines =
          GatherStrings(communicator_, communicator_.is_root() ? ReadRound(input, most) : Lines(),
                        Communicator::kAll)[0];
      if (lines.empty()) return absl::OkStatus();
      const Lines answers =
          options_.split_population ? AnswerTogether(lines) : AnswerInShares(lines);
      if (!communicator_.is_root()) continue;
      for (const std::string& answer : answers) {
        output << answer << '\n';
        count.Add(answer);
      }
      if (!output.flush())
        return Unavailable("cannot write the answers; check the disk or the pipe");
    }
  }

 private:
  // All of these ranks and threads work on it together.
  std::string AnswerOne(const std::string& line, Communicator& communicator, int threads) const {
    const std::shared_ptr<const Snapshot> snapshot = live_.Get();
    const QueryContext context{.snapshot = *snapshot,
                               .workspace = workspaces_.local(),
                               .threads = threads,
                               .communicator = &communicator};
    context.workspace.Reset();
    return AnswerLine(method_, line, [&](const auto& request, auto& response) {
      return AnswerByName(context, method_.name, request, response);
    });
  }

  Lines AnswerTogether(const Lines& lines) const {
    Lines answers;
    for (const std::string& line : lines)
      answers.push_back(AnswerOne(line, communicator_, tbb::this_task_arena::max_concurrency()));
    return answers;
  }

  Lines AnswerInShares(const Lines& lines) const {
    const size_t members = communicator_.size();
    Lines own((lines.size() + members - 1 - communicator_.rank()) / members);
    tbb::parallel_for(size_t{0}, own.size(), [&](size_t i) {
      own[i] =
          AnswerOne(lines[(i * members) + communicator_.rank()], SingleProcess(), /*threads=*/1);
    });
    std::vector<Lines> shares = GatherStrings(communicator_, std::move(own), Communicator::kRoot);
    Lines answers(shares.empty() ? 0 : lines.size());
    for (size_t i = 0; i < answers.size(); ++i)
      answers[i] = std::move(shares[i % members][i / members]);
    return answers;
  }

  const BatchOptions& options_;
  const Method& method_;
  const LiveSnapshot& live_;
  Communicator& communicator_;
  mutable tbb::enumerable_thread_specific<Workspace> workspaces_;
};

absl::StatusOr<std::ostream*> OpenAnswers(const BatchOptions& options, std::ofstream& file) {
  if (options.output == "-") return &std::cout;
  if (std::error_code absent; std::filesystem::equivalent(options.input, options.output, absent))
    return InvalidArgument("--output is the file of --input; name another");
  file.open(options.output);
  if (!file) return FileError("write", options.output, errno);
  return &file;
}

// `version` with the changes that its log has now, which the root rank reads for all.
absl::StatusOr<LiveSnapshot::State> WithPendingChanges(std::shared_ptr<const Snapshot> version,
                                                       const BatchOptions& options,
                                                       Communicator& communicator) {
  PackedEntries entries;
  if (communicator.is_root()) {
    ASSIGN_OR_RETURN(entries, ReadPendingEntries(options.log, options.index, version->manifest()));
  }
  entries = std::move(GatherStrings(communicator, std::move(entries), Communicator::kAll)[0]);
  const Sequence held = version->sequence();
  if (entries.empty()) return LiveSnapshot::State{std::move(version), nullptr, held, held};
  ASSIGN_OR_RETURN(const auto writer, OverlayWriter::Create(version->stored(), held));
  ForEachEntry(std::move(entries), [&](const v1::ApplyChangesRequest& entry, Micros logged_at) {
    writer->Apply(entry, logged_at);
  });
  return LiveSnapshot::State{std::move(version), writer->overlay(), held, writer->sequence()};
}

}  // namespace

absl::Status RunBatch(const BatchOptions& options, Communicator& communicator,
                      absl::Status& verdict) {
  ASSIGN_OR_RETURN(const Method method, FindMethod(options.method));
  std::ifstream input_file;
  ASSIGN_OR_RETURN(std::istream* const input,
                   OpenRequests(communicator.is_root() ? options.input : "-", input_file));
  ASSIGN_OR_RETURN(const auto snapshot, Snapshot::LoadCurrent(options.index, options.cache_bytes));
  if (!AllAgree(communicator,
                fmt::format("{} {}", snapshot->version(), snapshot->stamp().fingerprint)))
    return FailedPrecondition("the ranks see different versions of {}; give all the same index",
                              options.index);
  ASSIGN_OR_RETURN(LiveSnapshot::State state, WithPendingChanges(snapshot, options, communicator));
  LiveSnapshot live;
  live.Replace(std::move(state));
  std::ofstream output_file;
  ASSIGN_OR_RETURN(std::ostream* const output,
                   communicator.is_root() ? OpenAnswers(options, output_file) : &std::cout);

  const int threads = static_cast<int>(options.threads > 0 ? options.threads : UsableCores());
  const tbb::global_control workers(tbb::global_control::max_allowed_parallelism, threads);
  const auto start = std::chrono::steady_clock::now();
  AnswerCount count;
  RETURN_IF_ERROR(tbb::task_arena(threads).execute(
      [&] { return Batch(options, method, live, communicator).Run(*input, *output, count); }));
  const double seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  const uint64_t bytes = SumOverRanks(communicator, communicator.bytes_sent());
  if (options.show_stats && communicator.is_root()) {
    std::cerr << fmt::format("requests={} seconds={:.3f} ranks={} bytes_exchanged={}\n",
                             count.answers(), seconds, communicator.size(), bytes);
  }
  verdict = count.status();
  return absl::OkStatus();
}

}  // namespace coterie
