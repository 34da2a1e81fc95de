#include "server/query/facets/layout.h"

#include <algorithm>

#include "absl/strings/escaping.h"

#include "common/base/sequences.h"
#include "common/base/strings.h"
#include "server/query/facets/settings.h"
#include "storage/database/encoding.h"
#include "storage/files/digest.h"

namespace coterie {
namespace {

// The first character. Another form takes another, and so is ignored by this one.
constexpr char kForm = 'L';

// A token then stays within its limit. Each facet takes the room of a few members.
constexpr size_t kMaxMembers = 1000;
constexpr size_t kMembersPerFacet = 5;
constexpr size_t kLeadingMembers =
    120;  // Of all facets together. Those are recorded too, so no small facet is lost.
constexpr size_t kMaxRecent = 20;

constexpr uint8_t kNoFacet = UINT8_MAX;

}  // namespace

std::optional<ShelfLayout> ShelfLayout::Read(std::string_view token, uint32_t owner,
                                             const Need& need, const KeyOf& key_of) {
  std::string bytes;
  if (!token.starts_with(kForm) || token.size() > kMaxTokenBytes ||
      !absl::WebSafeBase64Unescape(ToAbsl(token.substr(1)), &bytes))
    return std::nullopt;
  std::string_view body = bytes;
  uint32_t checksum = 0;
  ShelfLayout layout;
  if (!Take(body, checksum) || checksum != Crc32(body, owner) || !layout.Parse(body))
    return std::nullopt;
  size_t known = 0;
  size_t moves = layout.moves_;
  for (const Share& share : need) {
    const FormerPlace place = layout.PlaceOf(key_of(share.position));
    known += place.facet != kNone ? 1 : 0;
    moves += place.facet == kNone && place.is_recent ? 1 : 0;
  }
  if (known == 0 || known * FacetSettings::kMembersPerKnownOne < layout.members_.size())
    return std::nullopt;
  // Those that share a hash would seem to have gone.
  size_t placed = 0;
  for (const auto& [hash, facet] : layout.members_)
    placed += layout.PlaceOf(hash).facet != kNone ? 1 : 0;
  moves += placed - std::min(placed, known);
  layout.has_moved_ = moves >= std::max(FacetSettings::kFewestMoves,
                                        layout.members_.size() / FacetSettings::kVerticesPerMove);
  layout.moves_ = layout.has_moved_ ? 0 : static_cast<uint16_t>(moves);
  return layout;
}

// Anyone can compute the checksum, so nothing here is trusted.
bool ShelfLayout::Parse(std::string_view bytes) {
  uint8_t recent = 0;
  if (!Take(bytes, last_hash_) || !Take(bytes, moves_) || !Take(bytes, recent) ||
      recent > kMaxRecent)
    return false;
  recent_.resize(recent);
  if (!std::ranges::all_of(recent_, [&](Hash& hash) { return Take(bytes, hash); })) return false;
  while (!bytes.empty() && ids_.size() < kNoFacet) {
    uint32_t id = 0;
    uint16_t count = 0;
    if (!Take(bytes, id) || std::ranges::count(ids_, id) > 0 ||
        !Take(bytes, titles_.emplace_back()) || !Take(bytes, count))
      return false;
    for (; count > 0; --count) {
      if (!Take(bytes, members_.emplace_back(0, static_cast<uint8_t>(ids_.size())).first))
        return false;
    }
    ids_.push_back(id);
  }
  SortUnique(members_);
  return bytes.empty();
}

ShelfLayout::ShelfLayout(std::span<const Facet> facets, std::span<const Title> titles,
                         const std::optional<ShelfLayout>& former, const KeyOf& key_of)
    : ids_(facets.size()) {
  if (former) {
    recent_ = former->recent_;
    moves_ = former->moves_;
  }
  std::vector<Hash> always;
  std::vector<uint32_t> least_keys(facets.size(), kNone);
  for (size_t facet = 0; facet < facets.size(); ++facet) {
    titles_.push_back(titles[facet].keys);
    if (former && facets[facet].former != kNone) ids_[facet] = former->ids_[facets[facet].former];
    for (const Share& member : facets[facet].members) {
      const uint32_t key = key_of(member.position);
      if (std::cmp_less(&member - facets[facet].members.data(),
                        std::max<size_t>(2, kLeadingMembers / facets.size())))
        always.push_back(static_cast<Hash>(key));
      least_keys[facet] = std::min(least_keys[facet], key);
      members_.emplace_back(static_cast<Hash>(key), static_cast<uint8_t>(facet));
      if (former && former->PlaceOf(key).is_recent &&
          std::ranges::count(former->recent_, static_cast<Hash>(key)) == 0)
        recent_.push_back(static_cast<Hash>(key));
    }
  }
  // A new facet is named for one of its members, so even without a token few changes rename it.
  for (size_t facet = 0; facet < facets.size(); ++facet) {
    for (uint32_t id = least_keys[facet]; ids_[facet] == 0; ++id) {
      if (std::ranges::count(ids_, id) == 0 &&
          (!former || std::ranges::count(former->ids_, id) == 0))
        ids_[facet] = id;
    }
  }
  recent_.erase(recent_.begin(),
                recent_.end() - static_cast<ptrdiff_t>(std::min(recent_.size(), kMaxRecent)));
  SortUnique(members_);
  const size_t most = kMaxMembers - (kMembersPerFacet * facets.size());
  if (members_.size() <= most) return;
  always.insert(always.end(), recent_.begin(), recent_.end());
  SortUnique(always);
  last_hash_ = members_[most - 1].first;
  std::erase_if(members_, [&](const auto& member) {
    return member.first > last_hash_ && !std::ranges::binary_search(always, member.first);
  });
}

std::string ShelfLayout::ToToken(uint32_t owner) const {
  std::string body(BytesOf(last_hash_));
  body += BytesOf(moves_);
  body += BytesOf(static_cast<uint8_t>(recent_.size()));
  for (const Hash hash : recent_) body += BytesOf(hash);
  std::vector<std::string> hashes(ids_.size());
  for (const auto& [hash, facet] : members_) hashes[facet] += BytesOf(hash);
  for (size_t facet = 0; facet < ids_.size(); ++facet)
    body.append(BytesOf(ids_[facet]))
        .append(BytesOf(titles_[facet]))
        .append(BytesOf(static_cast<uint16_t>(hashes[facet].size() / sizeof(Hash))))
        .append(hashes[facet]);
  body.insert(0, BytesOf(Crc32(body, owner)));
  return kForm + absl::WebSafeBase64Escape(body);
}

FormerPlace ShelfLayout::PlaceOf(uint32_t key) const {
  const auto hash = static_cast<Hash>(key);
  const auto found = std::ranges::equal_range(members_, hash, {}, &std::pair<Hash, uint8_t>::first);
  return {found.size() == 1 ? found.front().second : kNone,
          found.empty() ? hash <= last_hash_ : std::ranges::count(recent_, hash) > 0};
}

}  // namespace coterie
