#pragma once

#include <map>
#include <string>

#include "CLI/CLI.hpp"

#include "offline/pipeline/build_options.h"

// The flags of `build` that tune its methods.
namespace coterie {

// Adds a flag that takes one of the names in `choices`, and sets `target` to its value.
template <typename Target, typename Value>
CLI::Option* AddChoice(CLI::App& app, const std::string& flag, Target& target,
                       const std::map<std::string, Value>& choices, const std::string& help = "") {
  const auto set = [&target, choices](const std::string& name) { target = choices.at(name); };
  return app.add_option_function<std::string>(flag, set, help)->check(CLI::IsMember(choices));
}

void AddEmbeddingFlags(CLI::App& app, BuildOptions& build);
void AddCommunityFlags(CLI::App& app, BuildOptions& options);
void AddLabelFlags(CLI::App& app, BuildOptions& options);

// Call once `app` has parsed its flags. Command lines from before there was a choice mean node2vec
// by its flags.
void ChooseEmbedding(const CLI::App& app, BuildOptions& options);

}  // namespace coterie
