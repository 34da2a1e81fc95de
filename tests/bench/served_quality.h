#pragma once

#include <map>
#include <string>
#include <vector>

#include "client/client.h"
#include "tests/bench/cases.h"
#include "tests/bench/held_out.h"

// Figures of quality that a running server gives.
namespace coterie {

// The share of each user's held-out items that Recommend names, and that the facets suggest.
std::map<std::string, double> HeldOutRecalls(const Client& client, const HeldOut& held_out);

double MeanFacetsAri(const Client& client, const std::vector<Case>& cases);

}  // namespace coterie
