#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/containers/dictionary.h"

namespace coterie {

// Notices of ids that an export seems to have damaged: a whole number that became 1.0 or 1e+05, and
// a marker of a missing value, which would join unrelated rows. Each kind gets at most one notice.
// `noun` is what the ids stand for, as in "user".
std::vector<std::string> DescribeSuspectIds(const Dictionary& ids, std::string_view noun);

}  // namespace coterie
