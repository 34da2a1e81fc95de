#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "coterie/v1/personalized.pb.h"
#include "tests/bench/pair_scores.h"
#include "tests/support/server.h"

// People's own groupings of their things, against which facets and the cut are scored.

namespace coterie {

using Ids = std::vector<std::string>;

// One person's need, and the groups that they see in it.
struct Case {
  Ids need;
  std::string text;
  std::string user;
  std::vector<Ids> groups;
};

struct CaseSet {
  std::string name;
  Arguments tables;
  std::vector<Case> cases;
};

// Cora, Last.fm, AotM, Twitter, Spotify and Facebook, in that order.
std::vector<CaseSet> PersonalCases();

// The first two again: Cora with its titles, and Last.fm with the tags of all but the people of the
// cases.
std::vector<CaseSet> DescribedCases(const TempFolder& folder);

// Two sets with many small groups, made here from public ground truth: the correspondents of one
// person by their departments, and adjacent communities of DBLP.
std::vector<CaseSet> SmallCircleCases();

v1::Need NeedOf(const Ids& ids);

// From each vertex to its community.
using Homes = std::map<std::string, std::string>;

PairScores ScoreCase(const Case& one, const Homes& homes);

// The modules of an export, cut to their first `levels`.
Homes FixedHomes(const std::vector<std::vector<std::string>>& modules, size_t levels);

}  // namespace coterie
