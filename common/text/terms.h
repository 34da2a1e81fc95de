#pragma once

#include <string>
#include <string_view>
#include <vector>

// The indexer and the server must turn text into terms in the same way. All of this is thread-safe.
namespace coterie {

// The words and numbers of `text`, by Unicode's rules, as views into it.
std::vector<std::string_view> Words(std::string_view text);

// The English stem of a folded word.
std::string Stem(std::string_view word);

// What a text is indexed and searched by: the stems of its folded words, in order.
std::vector<std::string> Terms(std::string_view text);

}  // namespace coterie
