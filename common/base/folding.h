#pragma once

#include <string>
#include <string_view>

namespace coterie {

// The form in which tags and classes are compared: NFKC, case-folded, trimmed, and with each run
// of white space as one space.
std::string Fold(std::string_view text);

// The form in which names and words are searched: as Fold, and without accents, so that "bjork"
// finds "Björk".
std::string FoldForSearch(std::string_view text);

}  // namespace coterie
