#include "offline/cli/method_flags.h"

#include "common/index/tag_lists.h"
#include "common/process/program.h"
#include "common/text/blocked_words.h"
#include "offline/embedding/skip_gram_kernel.h"

namespace coterie {

void AddEmbeddingFlags(CLI::App& app, BuildOptions& build) {
  Node2VecOptions& options = build.node2vec;
  AddChoice(app, "--embedding", build.embedding,
            std::map<std::string, EmbeddingMethod>{{"spectral", EmbeddingMethod::kSpectral},
                                                   {"node2vec", EmbeddingMethod::kNode2Vec}},
            "[default: spectral, or node2vec if a walk or window flag is given]")
      ->group("Embedding");
  const auto add = [&](const char* flag, auto& value, const char* help, double low, double high) {
    return app.add_option(flag, value, help)
        ->check(Between(low, high))
        ->capture_default_str()
        ->group("Embedding");
  };
  add("--dimensions", options.dimensions, "Length of each vector, a multiple of 16", 16, 1024)
      ->check([](const std::string& text) {
        return std::stoul(text) % Matrix::kColumnMultiple == 0 ? "" : "must be a multiple of 16";
      });
  add("--walks", options.walks, "Random walks from each vertex", 1, 10'000);
  add("--walk-length", options.walk_length, "Vertices in a walk", 2, 10'000);
  add("--window", options.window, "How far apart in a walk two vertices still count", 1,
      kMaxWindow);
  add("--walk-p", options.p, "node2vec's p: higher makes a step back rarer", 0.001, 1000);
  add("--walk-q", options.q, "node2vec's q: higher keeps a walk local", 0.001, 1000);
}

void ChooseEmbedding(const CLI::App& app, BuildOptions& options) {
  for (const char* flag : {"--walks", "--walk-length", "--window", "--walk-p", "--walk-q"}) {
    if (app.count(flag) == 0) continue;
    if (app.count("--embedding") > 0 && options.embedding != EmbeddingMethod::kNode2Vec)
      throw CLI::ValidationError(flag,
                                 "it is for node2vec; leave it out, or give --embedding node2vec");
    options.embedding = EmbeddingMethod::kNode2Vec;
  }
}

void AddCommunityFlags(CLI::App& app, BuildOptions& options) {
  app.add_option("--max-hops", options.max_hops, "How far a tag travels to a user's followers")
      ->check(Between(0, kMaxTagHops))
      ->capture_default_str()
      ->group("Interest groups");
  app.add_option("--coi-caps", options.coi_caps,
                 "The most users in a COI, for each level [default: 200,40]")
      ->delimiter(',')
      ->check(Between(2, 1e9).description(""))
      ->group("Communities of interest");
  const auto add = [&](const char* group, const char* flag, auto& value, const char* help,
                       double low, double high) {
    return app.add_option(flag, value, help)
        ->check(Between(low, high))
        ->capture_default_str()
        ->group(group);
  };
  add("Communities of interest", "--coi-trials", options.coi_trials,
      "Take COIs one by one, each the largest of so many divisions, as published", 0, 1e6);
  add("Overlapping communities", "--overlap-pairs", options.line_graph.max_pairs,
      "Compare all pairs of taggings up to this many", 0, 1e12);
  add("Overlapping communities", "--overlap-partners", options.line_graph.partners,
      "Past that, the partners that each tagging draws", 3, 10'000);
  const char* const cocited = "Co-cited communities";
  add(cocited, "--min-support", options.min_support,
      "Followers that a core needs [default: the fewest within the budget]", 1, 1e9)
      ->default_str("");
  add(cocited, "--cocited-budget", options.cocited_budget,
      "The most perfect communities to find by default, and to merge", 1, 1e6);
  add(cocited, "--cocited-delta", options.merge.max_incoherence, "Merge up to this incoherence", 0,
      1);
  add(cocited, "--cocited-min-density", options.merge.min_density,
      "Merge only while this share of the links is there; 0 is as published", 0, 1);
  const auto set_weights = [&merge = options.merge](const std::vector<double>& weights) {
    if (std::abs(weights[0] + weights[1] + weights[2] - 1) > 1e-6)
      throw CLI::ValidationError("--cocited-weights", "they must add up to 1");
    merge = {weights[0], weights[1], weights[2], merge.max_incoherence, merge.min_density};
  };
  app.add_option_function<std::vector<double>>(
         "--cocited-weights", set_weights,
         "Of shared members, links and popularity [default: 0.8,0.1,0.1]")
      ->delimiter(',')
      ->expected(3)
      ->check(Between(0, 1).description(""))
      ->group(cocited);
  app.add_flag("--start-over", options.start_over,
               "Carry no community or id over from the published version");
}

void AddLabelFlags(CLI::App& app, BuildOptions& options) {
  const auto block = [&options](const std::string& path) {
    const absl::StatusOr<BlockedWords> words = BlockedWords::Read(path);
    if (!words.ok()) throw CLI::ValidationError(std::string(Message(words.status())));
    options.blocked_labels = words->ToString();
  };
  app.add_option_function<std::string>("--blocked-labels", block,
                                       "Words that no label may have, one on each line")
      ->type_name("FILE")
      ->group("Labels");
  app.add_option("--min-label-users", options.min_label_users,
                 "People who must share a tag or a theme for it to be shown [default: 3, or 1 for "
                 "each 10 who tag]")
      ->check(Between(0, 1e6).description(""))
      ->group("Labels");
}

}  // namespace coterie
