#pragma once

#include <string>
#include <vector>

#include "coterie/v1/coi.pb.h"
#include "coterie/v1/facets.pb.h"
#include "coterie/v1/groups.pb.h"
#include "coterie/v1/personalized.pb.h"

namespace coterie {

// What both the terminal and the pictures take from an answer.

// As in "50 items in 4 facets".
std::string FacetsHeading(const v1::FindFacetsResponse& response);

// Its labels, or for a catch-all, words that say what it is: its labels would mislead.
std::vector<std::string> LabelsOf(const v1::PersonalizedCommunity& community);

// As in "Group 1 covers 4 of 4 tags with 3 members; score 0.573".
std::string GroupHeading(const v1::InterestGroup& group, size_t number);
// For a response that has none.
std::string WhyNoGroups(const v1::FindInterestGroupsResponse& response);
// For each member, by their place in the group, those who hang from them. The first is the root.
std::vector<std::vector<int>> ChildrenIn(const v1::InterestGroup& group);
// The tags for which `member` is the group's best, each with its frequency.
std::vector<std::string> TagsCoveredBy(const v1::InterestGroup& group,
                                       const v1::GroupMember& member);

// Up to three of its classes, or if there are none, of its items.
std::vector<std::string> Themes(const v1::Coi& coi);
// Hops count from 1.
std::vector<std::string> ItemsFoundAt(const v1::SearchCoiResponse& search, int hop);

}  // namespace coterie
