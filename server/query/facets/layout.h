#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "server/query/facets/titles.h"

namespace coterie {

// What a response's `layout` holds: each facet's id and title, and short hashes of some of their
// members' ids. Nothing in it belongs to one index version.
class ShelfLayout {
 public:
  static constexpr size_t kMaxTokenBytes = 4096;

  // Gives the LastingKey of a member's id.
  using KeyOf = std::function<uint32_t(Position)>;

  // Nothing if the token is damaged or another owner's, or if little of it is in `need`. `owner` is
  // whatever tells whose request it is.
  static std::optional<ShelfLayout> Read(std::string_view token, uint32_t owner, const Need& need,
                                         const KeyOf& key_of);

  // For an answer that may have come from a `former` one.
  ShelfLayout(std::span<const Facet> facets, std::span<const Title> titles,
              const std::optional<ShelfLayout>& former, const KeyOf& key_of);

  std::string ToToken(uint32_t owner) const;

  FormerPlace PlaceOf(uint32_t key) const;

  // Whether so much of the need has come or gone since the facets were last reviewed that it has
  // really moved.
  bool has_moved() const { return has_moved_; }

  // By facet.
  const std::vector<uint32_t>& ids() const { return ids_; }
  const std::vector<TitleKeys>& titles() const { return titles_; }

 private:
  using Hash = uint16_t;

  ShelfLayout() = default;
  bool Parse(std::string_view bytes);

  std::vector<uint32_t> ids_;
  std::vector<TitleKeys> titles_;
  // Those up to `last_hash_` are all there, and the recent and the leading ones. Of two with one
  // hash, neither has a facet.
  std::vector<std::pair<Hash, uint8_t>> members_;  // With their facets, ascending.
  Hash last_hash_ = UINT16_MAX;
  uint16_t moves_ = 0;  // The vertices that have come or gone since then.
  bool has_moved_ = false;
  std::vector<Hash> recent_;  // The latest last.
};

}  // namespace coterie
