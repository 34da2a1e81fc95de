#pragma once

#include <string>

#include "coterie/v1/manifest.pb.h"

// A manifest as people read it, the same from the indexer and from the CLI.
namespace coterie {

// How one file was read, on a few lines.
std::string DescribeInput(const v1::Manifest::Input& input);

// What the index holds, and each stage's time and statistics.
std::string DescribeBuild(const v1::Manifest& manifest);

// All of the above, with the build's settings.
std::string DescribeIndex(const v1::Manifest& manifest);

}  // namespace coterie
