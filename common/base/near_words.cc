#include "common/base/near_words.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "common/base/strings.h"

namespace coterie {
namespace {

constexpr size_t kWordsOffered = 5;
// The work is quadratic, and names differ before this.
constexpr size_t kBytesCompared = 64;

// Levenshtein's, in bytes.
uint32_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<uint32_t> row = Iota(b.size() + 1);
  for (const char c : a) {
    uint32_t diagonal = row[0]++;
    for (size_t i = 0; i < b.size(); ++i) {
      const uint32_t replaced = diagonal + (c == b[i] ? 0 : 1);
      diagonal = row[i + 1];
      row[i + 1] = std::min({replaced, row[i] + 1, row[i + 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string NearWords(std::string_view wanted, std::span<const std::string> known) {
  const std::string key = Fold(wanted).substr(0, kBytesCompared);
  std::vector<std::pair<uint32_t, std::string_view>> ranked;
  for (const std::string& word : known) {
    const std::string other = Fold(word).substr(0, kBytesCompared);
    // "release_year" is as good for "year" as a single typo.
    const uint32_t distance = EditDistance(key, other);
    const bool holds_it = other.find(key) != std::string::npos;
    ranked.emplace_back(holds_it ? std::min(distance, 1U) : distance, word);
  }
  KeepFirst(ranked, kWordsOffered, std::less());
  std::vector<std::string> words;
  for (const auto& [distance, word] : ranked) words.push_back(Quoted(word));
  return Join(words, ", ");
}

}  // namespace coterie
