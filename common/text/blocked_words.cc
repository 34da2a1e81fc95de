#include "common/text/blocked_words.h"

#include <xxhash.h>

#include <algorithm>
#include <charconv>
#include <fstream>

#include "absl/strings/ascii.h"
#include "fmt/format.h"

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "common/base/status.h"
#include "common/text/terms.h"

namespace coterie {
namespace {

constexpr size_t kMaxWordsOfAPhrase = 8;

// Unicode's rules keep "bad_word" and "bad's" in one piece.
std::vector<std::string> PlainWords(std::string_view text) {
  std::string folded = FoldForSearch(text);
  std::ranges::replace_if(folded, absl::ascii_ispunct, ' ');
  const std::vector<std::string_view> words = Words(folded);
  if (words.empty()) return {FoldForSearch(text)};  // Such as an emoji.
  return {words.begin(), words.end()};
}

uint64_t WithWord(uint64_t phrase, std::string_view word) {
  return XXH3_64bits_withSeed(word.data(), word.size(), phrase);
}

}  // namespace

absl::StatusOr<BlockedWords> BlockedWords::Read(const std::string& path) {
  std::ifstream file(path);
  BlockedWords blocked;
  int number = 0;
  for (std::string line; std::getline(file, line);) {
    if (++number == 1 && line.starts_with("\uFEFF")) line.erase(0, 3);
    if (Trim(line).empty() || line.starts_with("# ")) continue;
    if (!IsUtf8(line) || line.find('\0') != std::string::npos)
      return InvalidArgument("--blocked-labels {}: line {} is not UTF-8; save the file so",
                             Printable(path), number);
    const std::vector<std::string> words = PlainWords(line);
    if (words.size() > kMaxWordsOfAPhrase)
      return InvalidArgument(
          "--blocked-labels {}: line {} has over {} words; give one word or phrase on each line",
          Printable(path), number, kMaxWordsOfAPhrase);
    uint64_t& hash = blocked.hashes_.emplace_back();
    for (const std::string& word : words) hash = WithWord(hash, word);
  }
  if (!file.eof())
    return InvalidArgument("--blocked-labels {} cannot be read; check the path", Printable(path));
  SortUnique(blocked.hashes_);
  return blocked;
}

void BlockedWords::AddHashes(std::string_view text) {
  for (const std::string_view hash : Split(text, ',')) {
    if (!hash.empty())
      std::from_chars(hash.data(), hash.data() + hash.size(), hashes_.emplace_back(), 16);
  }
  SortUnique(hashes_);
}

std::string BlockedWords::ToString() const { return fmt::format("{:x}", fmt::join(hashes_, ",")); }

bool BlockedWords::Blocks(std::string_view label) const {
  if (empty()) return false;
  const std::vector<std::string> words = PlainWords(label);
  for (size_t first = 0; first < words.size(); ++first) {
    uint64_t hash = 0;
    for (const std::string& word : Prefix(std::span(words).subspan(first), kMaxWordsOfAPhrase)) {
      hash = WithWord(hash, word);
      if (std::ranges::binary_search(hashes_, hash)) return true;
    }
  }
  return false;
}

}  // namespace coterie
