#include "server/query/visibility/visibility.h"

#include <bit>
#include <utility>

namespace coterie {
namespace {

// With more entities than this for each candidate, sorting is quicker than a bit for each entity.
constexpr uint64_t kEntitiesPerSortedCandidate = 1000;

void SortEntities(std::vector<uint32_t>& entities, uint32_t bound) {
  if (std::ranges::adjacent_find(entities, std::greater_equal()) == entities.end()) return;
  if (entities.size() * kEntitiesPerSortedCandidate < bound) {
    SortUnique(entities);
    return;
  }
  std::vector<uint64_t> words((bound / 64) + 1);
  for (const uint32_t entity : entities) words[entity / 64] |= uint64_t{1} << (entity % 64);
  entities.clear();
  for (uint32_t word = 0; word < words.size(); ++word) {
    for (uint64_t bits = words[word]; bits != 0; bits &= bits - 1)
      entities.push_back((64 * word) + std::countr_zero(bits));
  }
}

}  // namespace

void Visibility::Restrict(Matcher matcher) {
  matcher_ = std::move(matcher);
  shows_all_ = false;
}

void Visibility::Exclude(uint32_t entity) {
  excluded_.insert(entity);
  shows_all_ = false;
}

void Visibility::KeepOnly(std::vector<uint32_t> entities) {
  SortUnique(entities);
  only_ = std::move(entities);
  shows_all_ = false;
}

void Visibility::HidePassedOver(std::span<const Reaction> reactions, Micros seen_since) {
  if (std::ranges::none_of(reactions, [&](const Reaction& one) { return one.Bars(seen_since); }))
    return;
  seen_since_ = seen_since;
  reactions_ = reactions;
  shows_all_ = false;
}

void Visibility::Admit(uint32_t entity) { admitted_.push_back(entity); }

uint64_t Visibility::list_cost() const {
  if (catalog_ == nullptr) return UINT64_MAX;
  if (only_) return only_->size();
  return std::min<uint64_t>(catalog_->size(), matcher_ ? matcher_->candidate_count() : UINT64_MAX);
}

const std::vector<uint32_t>* Visibility::List(uint64_t max_cost) const {
  if (catalog_ == nullptr || list_cost() > max_cost) return nullptr;
  if (list_) return &*list_;
  std::vector<uint32_t> entities = admitted_;
  if (only_) {
    entities.insert(entities.end(), only_->begin(), only_->end());
    SortEntities(entities, catalog_->size());
  } else if (matcher_ && list_cost() < catalog_->size()) {
    entities.reserve(entities.size() + list_cost());
    matcher_->AddCandidates(entities);
    SortEntities(entities, catalog_->size());
  } else {
    entities = Iota(catalog_->size());
  }
  std::erase_if(entities, [&](uint32_t entity) { return !Shows(entity); });
  return &list_.emplace(std::move(entities));
}

}  // namespace coterie
