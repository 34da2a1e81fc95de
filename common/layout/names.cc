#include "common/layout/names.h"

#include <algorithm>

#include "tbb/parallel_sort.h"

#include "common/base/folding.h"
#include "common/base/sequences.h"
#include "common/containers/dictionary.h"

namespace coterie {
namespace {

// The numbers of `texts` by ascending text, and of equal texts the lower first.
std::vector<uint32_t> SortedOrder(const StringList& texts) {
  std::vector<uint32_t> order = Iota(texts.size());
  tbb::parallel_sort(order, [&](uint32_t a, uint32_t b) {
    const int comparison = texts[a].compare(texts[b]);
    return comparison != 0 ? comparison < 0 : a < b;
  });
  return order;
}

StringArray InOrder(const StringList& texts, std::span<const uint32_t> order) {
  StringList sorted;
  for (const uint32_t number : order) sorted.Add(texts[number]);
  return Freeze(std::move(sorted));
}

}  // namespace

Catalog LayOutCatalog(StringArray ids, StringArray names) {
  Catalog catalog{.ids = StringTable::Of(std::move(ids)), .names = std::move(names)};
  StringList folded;
  for (uint32_t entity = 0; entity < catalog.size(); ++entity)
    folded.Add(FoldForSearch(catalog.name(entity)));
  std::vector<uint32_t> order = SortedOrder(folded);
  const std::vector<uint32_t> places = Inverse(order);
  catalog.folded.texts = InOrder(folded, order);
  catalog.folded.numbers = std::move(order);

  std::vector<NameKey> words;
  for (uint32_t entity = 0; entity < catalog.size(); ++entity) {
    for (const uint32_t offset : LaterWordOffsets(folded[entity], catalog.names[entity].empty()))
      words.push_back({places[entity], offset});
  }
  std::ranges::stable_sort(words, {}, [&](NameKey key) { return catalog.Text(key); });
  catalog.word_keys = std::move(words);
  return catalog;
}

NameFinder LayOutNameFinder(const StringArray& names, std::span<const uint32_t> numbers) {
  Dictionary folded;
  std::vector<uint32_t> by_rank;
  for (const uint32_t number : numbers) {
    if (folded.Add(Fold(names[number])) == by_rank.size()) by_rank.push_back(number);
  }
  std::vector<uint32_t> ranks = SortedOrder(folded.strings());
  std::vector<uint32_t> sorted_numbers = ranks;
  for (uint32_t& number : sorted_numbers) number = by_rank[number];
  return {.folded = {InOrder(folded.strings(), ranks), std::move(sorted_numbers)},
          .ranks = std::move(ranks)};
}

CommunityNames LayOutCommunityNames(std::string family, std::vector<uint32_t> serials) {
  std::vector<uint32_t> order = Iota(serials.size());
  std::ranges::sort(order, {}, [&](uint32_t community) { return serials[community]; });
  return {
      .family = std::move(family), .serials = std::move(serials), .by_serial = std::move(order)};
}

}  // namespace coterie
