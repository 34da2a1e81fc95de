// coterie-index: its command line.

#include <csignal>
#include <map>
#include <optional>
#include <string>

#include "absl/time/clock.h"

#include "common/process/program.h"
#include "offline/cli/commands.h"
#include "offline/cli/copies.h"
#include "offline/cli/method_flags.h"
#include "offline/cli/table_flags.h"
#include "offline/cli/upkeep.h"
#include "offline/export/export.h"
#include "offline/stages/stages.h"
#include "storage/log/open_log.h"

namespace coterie {
namespace {

constexpr const char* kBuildExamples = R"(Examples:
  coterie-index build --out index --links follows.tsv --users users.csv
  coterie-index build --out index --interests ratings.csv --taggings tags.csv --items movies.csv)";

struct Flags {
  BuildOptions build;
  std::string encoding;
  std::string index;
  bool json = false;
  bool skip_bad_rows = false;
  bool dry_run = false;
  std::string metrics_file;
  ExportOptions exported;
  std::optional<uint32_t> to;
  PruneOptions prune;
  CopyOptions copy;
  bool accepts_loss = false;
};

void AddChangeLog(CLI::App& app, LogPlace& log) {
  app.add_option(
         "--changes", log.changes,
         "The change log: embedded, or postgresql://... [default: the folder's own, if any]")
      ->type_name("LOG")
      ->envname("COTERIE_CHANGES");
  app.add_option("--dataset", log.dataset,
                 "Keeps data sets apart in one database [default: the folder's own, if any]")
      ->type_name("NAME")
      ->envname("COTERIE_DATASET")
      ->check(CheckDatasetName);
}

void AddChangesSince(CLI::App& app, BuildOptions& options) {
  const auto set = [&options](const std::string& text) {
    absl::Time time;
    if (!absl::ParseTime(absl::RFC3339_full, text, &time, nullptr) &&
        !absl::ParseTime("%Y-%m-%d", text, &time, nullptr))
      throw CLI::ValidationError("--changes-since",
                                 Quoted(text) + " is not a time such as 2027-03-01T02:00:00Z");
    if (time > absl::Now())
      throw CLI::ValidationError("--changes-since",
                                 Quoted(text) + " is still to come; give the time of the export");
    options.changes_since = FromMicros(absl::ToUnixMicros(time));
  };
  app.add_option_function<std::string>(
         "--changes-since", set,
         "When the files were exported: they hold the live events before it [default: found out]")
      ->type_name("TIME");
}

// What a build and an update have in common.
void AddResources(CLI::App& app, Flags& flags) {
  app.add_option("--metrics-file", flags.metrics_file,
                 "Say there how the build went, for Prometheus")
      ->type_name("FILE");
  app.add_option("--threads", flags.build.threads, "[default: one for each core]")
      ->check(Between(1, 1024));
  app.add_option("--memory-limit", flags.build.memory_limit,
                 "Spill to scratch files to stay within this, as in 8G [default: all]")
      ->transform(ByteCount())
      ->type_name("SIZE");
  app.add_option("--scratch", flags.build.scratch,
                 "A folder on a local disk, for large arrays [default: the index's]")
      ->type_name("DIR")
      ->check(CheckPathIsGiven);
  AddDuration(app, "--wait", flags.build.wait,
              "How long to wait for another build in the same folder [default: 2h]");
  AddChangeLog(app, flags.build.log);
}

CLI::App* AddBuild(CLI::App& program, Flags& flags) {
  BuildOptions& options = flags.build;
  CLI::App& app = *program.add_subcommand("build", "Index the tables, and publish a new version");
  AddDuration(app, "--seen-for", options.seen_for,
              "How long an item that a user has seen is not offered to them [default: 30d]");
  app.footer(fmt::format("{}\n\n{}", kTableFlagsHelp, kBuildExamples));
  app.add_option("--out", options.out, "The index folder")
      ->type_name("DIR")
      ->check(CheckPathIsGiven);
  app.add_flag("--dry-run", flags.dry_run,
               "Show how each file is read and which stages would run, and write nothing");
  for (const InputTable table : kInputTables) AddTableFlags(app, table, options.input.files[table]);
  AddFeedbackFlags(app, options.input);
  app.add_flag("--undirected", options.input.undirected, "Each link goes both ways")
      ->group("Tables");
  app.add_flag("--skip-bad-rows", flags.skip_bad_rows,
               "Count bad rows and go on [default: stop at the first]")
      ->group("Tables");
  app.add_option("--encoding", flags.encoding,
                 "Of files that have no byte-order mark [default: UTF-8]")
      ->type_name("NAME")
      ->group("Tables");
  app.add_option("--stages", options.stages, "Run only these, separated by commas [default: all]")
      ->delimiter(',')
      ->check(CLI::IsMember(StageOptions()));
  AddChoice(app, "--flow", options.directed_flow,
            std::map<std::string, bool>{{"undirected", false}, {"directed", true}},
            "Whether Infomap and node2vec follow a link's direction [default: undirected]");
  AddChoice(app, "--tune", options.tunes, std::map<std::string, bool>{{"on", true}, {"off", false}},
            "Whether to choose how to recommend, on rows that are held out [default: on]");
  app.add_option("--seed", options.seed, "For every random choice")->capture_default_str();
  AddResources(app, flags);
  AddChangesSince(app, options);
  app.add_flag("--allow-shrink", options.allows_shrink,
               "Publish though a table has lost over half its rows, or an attribute");
  app.add_flag("--same-data", options.is_same_data,
               "Take the change log for that of these tables, however little they have in common");
  AddLabelFlags(app, options);
  AddEmbeddingFlags(app, options);
  AddCommunityFlags(app, options);
  app.callback([&app, &flags] {
    ChooseEmbedding(app, flags.build);
    if (flags.build.out.empty() && !flags.dry_run) throw CLI::RequiredError("--out");
  });
  return &app;
}

CLI::App* AddReader(CLI::App& program, const char* name, const char* help, const char* example,
                    Flags& flags) {
  CLI::App* app = program.add_subcommand(name, help);
  app->footer(fmt::format("Example:\n  coterie-index {} --index index{}", name, example));
  app->add_option("--index", flags.index, "The index folder")->type_name("DIR")->required();
  return app;
}

CLI::App* AddUpdate(CLI::App& program, Flags& flags) {
  CLI::App* app = AddReader(
      program, "update", "Publish a new version, with the live changes since the last", "", flags);
  AddResources(*app, flags);
  CLI::Option* full = app->add_flag_callback(
      "--full", [&flags] { flags.build.full_after = 0; },
      "Redo everything, and not only what the changes touch");
  app->add_option("--full-after", flags.build.full_after,
                  "Do so once this share of a table's rows has changed since it was last done")
      ->capture_default_str()
      ->check(Between(0.0, 1.0))
      ->type_name("SHARE")
      ->excludes(full);
  app->callback([&flags] {
    flags.build.out = flags.index;
    flags.build.is_update = true;
  });
  return app;
}

CLI::App* AddPrune(CLI::App& program, Flags& flags) {
  CLI::App* app = AddReader(program, "prune", "Delete old versions, and trim the change log",
                            " --keep 2", flags);
  app->add_option("--keep", flags.prune.keep,
                  "The newest versions to keep; the published one always stays")
      ->check(Between(1, 1e6))
      ->capture_default_str();
  AddDuration(
      *app, "--keep-changes", flags.prune.keep_changes,
      "Keep changes that are newer than this, even if every version holds them [default: 7d]");
  AddDuration(*app, "--wait", flags.prune.wait,
              "How long to wait for servers to leave a version [default: 30s]");
  AddChangeLog(*app, flags.build.log);
  return app;
}

CLI::App* AddRollback(CLI::App& program, Flags& flags) {
  CLI::App* app =
      AddReader(program, "rollback", "Publish an earlier version again", " --to 41", flags);
  app->add_option("--to", flags.to, "[default: the one before the published one]")
      ->check(Between(1, 4e9));
  AddChangeLog(*app, flags.build.log);
  return app;
}

CLI::App* AddRecover(CLI::App& program, Flags& flags) {
  CLI::App* app =
      AddReader(program, "recover", "Go on with what is left of a damaged or restored change log",
                " --accept-loss", flags);
  app->add_flag("--accept-loss", flags.accepts_loss,
                "Write the log anew [default: only say what would be lost]");
  AddChangeLog(*app, flags.build.log);
  return app;
}

void AddPlace(CLI::App& app, const char* flag, std::string& place) {
  app.add_option(flag, place, "s3://BUCKET/PATH, or any REMOTE:PATH of rclone")
      ->type_name("PLACE")
      ->check(CheckPathIsGiven)
      ->required();
}

CLI::App* AddPush(CLI::App& program, Flags& flags) {
  CLI::App* app = AddReader(program, "push", "Copy the published version to object storage",
                            " --to s3://indexes/music", flags);
  AddPlace(*app, "--to", flags.copy.place);
  app->add_flag("--force", flags.copy.force, "Replace a version there that this folder never had");
  return app;
}

CLI::App* AddPull(CLI::App& program, Flags& flags) {
  CLI::App* app = AddReader(program, "pull", "Copy the published version from object storage",
                            " --from s3://indexes/music --every-seconds 10", flags);
  AddPlace(*app, "--from", flags.copy.place);
  app->add_option("--every-seconds", flags.copy.every_seconds,
                  "Keep following it [default: copy once]")
      ->check(Between(0.1, 86'400));
  app->add_option("--keep", flags.copy.keep,
                  "The newest versions to keep in the folder, as for prune")
      ->check(Between(1, 1e6))
      ->capture_default_str();
  return app;
}

absl::Status Build(Flags& flags) {
  auto& files = flags.build.input.files;
  std::erase_if(files, [](const auto& entry) { return entry.second.paths.empty(); });
  for (auto& [table, file] : files) {
    if (file.encoding.empty()) file.encoding = flags.encoding;
    file.memory_limit = flags.build.memory_limit;
    file.skip_bad_rows = flags.skip_bad_rows;
  }
  // Past a limit on file size, a write then fails with an error, and the build cleans up.
  std::ignore = std::signal(SIGXFSZ, SIG_IGN);
  if (flags.dry_run) return DryRunCommand(flags.build);
  return BuildCommand(flags.build, flags.metrics_file);
}

int Main(int argc, char** argv) {
  Flags flags;
  CLI::App app("Builds and examines the index that coterie-server answers from.", "coterie-index");
  app.require_subcommand(0, 1)->fallthrough();
  app.footer(
      "`coterie-index SUBCOMMAND --help` has examples. In a --config file, a subcommand's flags "
      "go\nunder its name, as in [build].");
  AddConfigFile(app);
  const CLI::App* build = AddBuild(app, flags);
  const CLI::App* update = AddUpdate(app, flags);
  CLI::App* inspect =
      AddReader(app, "inspect", "Show how the published version was built", " --json", flags);
  inspect->add_flag("--json", flags.json, "Print the manifest as JSON");
  const CLI::App* verify =
      AddReader(app, "verify", "Check every file and table of the published version", "", flags);
  CLI::App* exporter = AddReader(app, "export", "Write one table to standard output",
                                 " --table coi --format csv > cois.csv", flags);
  exporter->add_option("--table", flags.exported.table)
      ->required()
      ->check(CLI::IsMember(ExportNames()));
  AddChoice(*exporter, "--graph", flags.exported.graph,
            std::map<std::string, Kind>{{"items", Kind::kItems}, {"users", Kind::kUsers}},
            "[default: items if indexed, else users]");
  AddChoice(*exporter, "--format", flags.exported.as_csv,
            std::map<std::string, bool>{{"tsv", false}, {"csv", true}},
            "csv is for spreadsheets, and keeps formulas from running [default: tsv]");
  AddChangeLog(*exporter, flags.build.log);
  const CLI::App* rollback = AddRollback(app, flags);
  const CLI::App* recover = AddRecover(app, flags);
  const CLI::App* prune = AddPrune(app, flags);
  const CLI::App* push = AddPush(app, flags);
  const CLI::App* pull = AddPull(app, flags);

  if (const std::optional<int> status = ParseCommandLine(app, argc, argv)) return *status;

  return RunProgram(app.get_name(), [&] {
    if (*build || *update) return Build(flags);
    if (*inspect) return InspectCommand(flags.index, flags.json);
    if (*verify) return VerifyCommand(flags.index);
    if (*rollback) return RollbackCommand(flags.index, flags.build.log, flags.to);
    if (*recover) return RecoverCommand(flags.index, flags.build.log, flags.accepts_loss);
    if (*prune) return PruneCommand(flags.index, flags.build.log, flags.prune);
    if (*push) return PushCommand(flags.index, flags.copy);
    if (*pull) return PullCommand(flags.index, flags.copy);
    return ExportCommand(flags.index, flags.build.log, flags.exported);
  });
}

}  // namespace
}  // namespace coterie

int main(int argc, char** argv) { return coterie::Main(argc, argv); }
