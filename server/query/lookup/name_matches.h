#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"

#include "common/base/ids.h"
#include "common/index/catalog.h"

namespace coterie {

struct Match {
  Kind kind{};
  uint32_t entity = 0;
};

// The entities that match a query, in the order that Lookup promises. Finding the stored ones takes
// a few binary searches, however many there are. Those that were added or renamed since come last,
// unless they match exactly.
class NameMatches {
 public:
  // Searches the catalogs that are not null. They must outlive this.
  NameMatches(const ByKind<const Catalog*>& catalogs, std::string_view query);

  // An entity can match in several ways, and each way is a candidate.
  uint32_t candidates() const { return candidates_; }

  // Nothing if an earlier candidate is the same entity.
  std::optional<Match> operator[](uint32_t candidate) const;

 private:
  // Candidates that are neighbors in a catalog's sorted keys.
  struct Run {
    Kind kind{};
    bool is_words = false;  // Whether they are `word_keys`, and not whole names.
    uint32_t begin = 0;
    uint32_t end = 0;
  };

  NameKey KeyAt(const Run& run, uint32_t number) const;

  // Removes and returns the keys at the front of `keys` whose text satisfies `holds`.
  template <typename Predicate>
  Run TakeWhile(Run& keys, Predicate holds) const;

  void AddNamedAnew(Kind kind);
  bool IsFirstMatch(const Catalog& catalog, NameKey key) const;

  ByKind<const Catalog*> catalogs_;
  std::string query_;
  std::string folded_;
  std::vector<Match> first_;
  std::vector<Run> runs_;
  std::vector<Match> last_;
  uint32_t candidates_ = 0;
};

// Up to `count` entities that it `shows`, whose names are a typo or two from `query`, the closest
// first.
std::vector<Match> NearMatches(const ByKind<const Catalog*>& catalogs, std::string_view query,
                               size_t count, absl::FunctionRef<bool(const Match&)> shows);

}  // namespace coterie
