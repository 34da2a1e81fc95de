// coterie-batch: its command line.

#include "common/mpi/mpi_communicator.h"
#include "common/process/program.h"
#include "server/batch/batch.h"

namespace coterie {
namespace {

int Main(int argc, char** argv) {
  BatchOptions options;
  CLI::App app(
      "Answers requests from an index, with no server: JSON Lines in, JSON Lines out, in order.",
      "coterie-batch");
  app.footer(R"(Examples:
  echo '{"user_id": "u1"}' | coterie-batch --index index Recommend
  mpirun -n 4 coterie-batch --index index SearchCoi --input requests.jsonl --output answers.jsonl)");
  app.add_option("method", options.method, "The RPC's name")->required();
  app.add_option("--index", options.index, "The index folder")->type_name("DIR")->required();
  app.add_option("--changes", options.log.changes,
                 "The change log: postgresql://..., or none for the version alone [default: the "
                 "folder's own]")
      ->type_name("LOG")
      ->envname("COTERIE_CHANGES");
  app.add_option("--input", options.input, "[default: standard input]")->type_name("FILE");
  app.add_option("--output", options.output, "[default: standard output]")->type_name("FILE");
  app.add_option("--threads", options.threads, "Of each rank [default: one for each core]")
      ->check(Between(1, 1024));
  app.add_option("--cache-size", options.cache_bytes,
                 "Of the cache for lists read from disk [default: 128M]")
      ->transform(ByteCount())
      ->type_name("SIZE");
  app.add_flag("--split-population", options.split_population,
               "Share out each genetic request's population, and not the requests");
  app.add_flag("--stats", options.show_stats,
               "Report the time taken and the bytes exchanged, on standard error");
  if (const std::optional<int> status = ParseCommandLine(app, argc, argv)) return *status;

  std::ios::sync_with_stdio(false);  // Only then can std::cin say whether more input is ready.
  return RunProgram(app.get_name(), [&] {
    // Failed requests are no reason to end the other ranks early.
    absl::Status verdict;
    RETURN_IF_ERROR(RunOnAllRanks(
        [&](Communicator& communicator) { return RunBatch(options, communicator, verdict); }));
    return verdict;
  });
}

}  // namespace
}  // namespace coterie

int main(int argc, char** argv) { return coterie::Main(argc, argv); }
