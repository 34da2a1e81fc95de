#include "server/evaluate/trial_index.h"

#include <cerrno>
#include <cstdlib>
#include <fstream>

#include "common/base/status.h"
#include "common/messages/json.h"
#include "server/evaluate/indexer.h"

namespace coterie {
namespace {

std::string PairInJson(const Snapshot& source, uint32_t user, uint32_t item) {
  return fmt::format(R"("user":{},"item":{})", JsonString(source.catalog(Kind::kUsers).id(user)),
                     JsonString(source.catalog(Kind::kItems).id(item)));
}

absl::Status CloseTable(std::ofstream& file, const Path& path) {
  file.close();
  return file ? absl::OkStatus() : FileError("write", path, errno);
}

}  // namespace

absl::StatusOr<std::unique_ptr<TrialIndexes>> TrialIndexes::Create(const Path& index,
                                                                   const Snapshot& source,
                                                                   const Descriptions& descriptions,
                                                                   StopCheck stop) {
  std::string folder = std::filesystem::temp_directory_path() / "coterie-evaluate-XXXXXX";
  if (mkdtemp(folder.data()) == nullptr) return FileError("make", folder, errno);
  std::unique_ptr<TrialIndexes> trials(
      new TrialIndexes(folder, source, descriptions, std::move(stop)));
  Flags& common = trials->common_;
  RETURN_IF_ERROR(trials->Export(index, "items", common));
  if (!HasDerivedGraph(source.manifest()))
    RETURN_IF_ERROR(trials->Export(index, "item-links", common));
  if (source.content().vectors.dimensions > 0)
    RETURN_IF_ERROR(trials->Export(index, "item-vectors", common));
  if (!descriptions.item_classes.entries.empty())
    RETURN_IF_ERROR(trials->Export(index, "item-classes", trials->classes_));
  if (!descriptions.class_parents.entries.empty())
    RETURN_IF_ERROR(trials->Export(index, "taxonomy", trials->classes_));
  const auto& parameters = source.manifest().parameters();
  for (const char* flag : {"seed", "tune", "dimensions", "embedding", "flow"}) {
    if (parameters.contains(flag))
      common.push_back(fmt::format("--{}={}", flag, parameters.at(flag)));
  }
  if (parameters.contains("seen-for"))
    common.push_back(fmt::format("--seen-for={}s", parameters.at("seen-for")));
  return trials;
}

TrialIndexes::~TrialIndexes() { RemoveAll(folder_).IgnoreError(); }

absl::Status TrialIndexes::Export(const Path& index, const std::string& table, Flags& flags) const {
  const Path path = folder_ / table;
  flags.insert(flags.end(), {"--" + table, path});
  return RunIndexer({"export", "--index", index, "--table", table}, path, stop_);
}

absl::Status TrialIndexes::WriteInterests(const Rows<Arc>& likes, std::span<const Micros> cutoffs,
                                          Flags& flags) const {
  const Path path = folder_ / "interests.jsonl";
  std::ofstream file(path);
  const auto write = [&](uint32_t user, uint32_t item, const Feedback& feedback) {
    file << fmt::format(R"({{{},"weight":{},"feedback":"{}")", PairInJson(source_, user, item),
                        std::min(feedback.weight, static_cast<float>(kMaxWeight)),
                        NameOf(feedback.sense));
    if (source_.stored()->tables.reactions.has_times != 0)
      file << R"(,"time":")" << (feedback.time() != kNoTime ? FormatTime(feedback.time()) : "")
           << '"';
    file << "}\n";
  };
  for (uint32_t user = 0; user < likes.size(); ++user) {
    const std::span<const Reaction> reactions = source_.reactions(user);
    for (const Arc& like : likes[user])
      write(user, like.target, FeedbackOf(like.weight, ReactionTo(reactions, like.target)));
    for (const Reaction& reaction : reactions) {
      const bool is_later =
          !cutoffs.empty() && cutoffs[user] != kNoTime && reaction.time >= cutoffs[user];
      if (reaction.is_passed_over() && !is_later)
        write(user, reaction.target, FeedbackOf(0, reaction));
    }
  }
  flags.insert(flags.end(), {"--interests", path});
  return CloseTable(file, path);
}

// Only which tag it is matters here, and a number cannot be misread.
absl::Status TrialIndexes::WriteTaggings(const Graph& kept, Flags& flags) const {
  ASSIGN_OR_RETURN(const Interests* likes, source_.interests());
  const Path path = folder_ / "taggings.jsonl";
  std::ofstream file(path);
  for (const Tagging& tagging : descriptions_.taggings) {
    const uint32_t user = Number(tagging.user);
    const uint32_t item = Number(tagging.item);
    if (WeightIn(kept[user], item) > 0 || WeightIn((*likes)[user], item) == 0)
      file << fmt::format(R"({{{},"tag":"t{}"}})", PairInJson(source_, user, item),
                          Number(tagging.tag))
           << '\n';
  }
  if (file.tellp() > 0) flags.insert(flags.end(), {"--taggings", path});
  return CloseTable(file, path);
}

absl::StatusOr<std::shared_ptr<const Snapshot>> TrialIndexes::Build(const std::string& name,
                                                                    Flags flags) const {
  flags.insert(flags.begin(), {"build", "--out", folder_ / name});
  RETURN_IF_ERROR(RunIndexer(std::move(flags), folder_ / "output", stop_));
  return Snapshot::LoadCurrent(folder_ / name);
}

absl::StatusOr<std::shared_ptr<const Snapshot>> TrialIndexes::WithoutRows(
    const Holdout& split) const {
  Flags flags = common_;
  flags.insert(flags.end(), classes_.begin(), classes_.end());
  flags.emplace_back("--stages=text");  // The least that a build can be asked for.
  RETURN_IF_ERROR(WriteInterests(Interests::Over(split.kept), split.cutoffs, flags));
  RETURN_IF_ERROR(WriteTaggings(split.kept, flags));
  return Build("without-rows", std::move(flags));
}

absl::StatusOr<std::shared_ptr<const Snapshot>> TrialIndexes::WithoutTagsAndClasses() const {
  Flags flags = common_;
  // Tuning is for recommendations.
  std::erase_if(flags, [](const std::string& flag) { return flag.starts_with("--tune="); });
  flags.insert(flags.end(), {"--stages=embedding", "--tune=off"});
  ASSIGN_OR_RETURN(const Interests* likes, source_.interests());
  RETURN_IF_ERROR(WriteInterests(*likes, {}, flags));
  return Build("without-tags", std::move(flags));
}

}  // namespace coterie
