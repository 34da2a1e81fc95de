#include "server/overlay/attributes.h"

#include <functional>
#include <utility>

#include "common/base/folding.h"
#include "common/base/sequences.h"

namespace coterie {
namespace {

uint64_t CellKey(uint32_t field, uint32_t entity) { return (uint64_t{field} << 32) | entity; }

uint64_t KeyOfText(uint32_t field, std::string_view text) {
  return std::hash<std::string_view>()(text) + field;
}

}  // namespace

const AttributeChanges::Field& AttributeChanges::FindOrAdd(std::string_view field,
                                                           Sequence sequence) {
  if (const auto found = fields_.find(field); found != fields_.end()) return found->second;
  text_bytes_ += sizeof(std::string) + field.size();
  return fields_.emplace(names_.emplace_back(field), Field{list_count_++, sequence}).first->second;
}

void AttributeChanges::Touch(uint32_t entity, Sequence sequence) {
  if (touched_.Latest(entity) == nullptr) touched_.Add(entity, sequence, true);
}

uint32_t AttributeChanges::ListOfText(const Field& field, std::string_view text) {
  const auto [entry, is_new] = lists_of_texts_.emplace(KeyOfText(field.number, text), list_count_);
  list_count_ += is_new ? 1 : 0;
  text_bytes_ += sizeof(std::string) + text.size();
  return entry->second;
}

void AttributeChanges::List(uint32_t entity, uint32_t list, Sequence sequence) {
  if (!listed_.emplace(list, entity).second) return;
  const auto* const newest = lists_.Latest(list);
  lists_.Add(list, sequence, {entity, newest != nullptr ? newest->value.count + 1 : 1});
}

void AttributeChanges::Set(uint32_t entity, std::string_view field,
                           std::optional<AttributeValue> value, Sequence sequence) {
  const Field& own = FindOrAdd(field, sequence);
  Touch(entity, sequence);
  if (value) {
    List(entity, own.number, sequence);
    if (const auto* const text = std::get_if<std::string>(&*value))
      List(entity, ListOfText(own, *text), sequence);
    if (const auto* const texts = std::get_if<std::vector<std::string>>(&*value)) {
      for (const std::string& text : *texts) List(entity, ListOfText(own, text), sequence);
    }
  }
  const uint32_t cell = cells_.emplace(CellKey(own.number, entity), Size32(cells_)).first->second;
  values_.Add(cell, sequence, std::move(value));
}

void AttributeChanges::Clear(uint32_t entity, Sequence sequence) {
  Touch(entity, sequence);
  cleared_.Add(entity, sequence, true);
}

void AttributeChanges::SetTag(uint32_t entity, uint32_t tag, const Catalog& tags, bool has_it,
                              Sequence sequence) {
  const Edit* const earlier = tags_.Add(entity, sequence, {tag, has_it ? 1.0F : 0.0F}).earlier;
  if (!has_it) return;
  const Field& field = FindOrAdd(kTagField, sequence);
  if (earlier == nullptr || earlier->value.weight == 0) List(entity, field.number, sequence);
  std::optional<uint32_t>& list = lists_of_tags_[tag];
  if (!list) list = ListOfText(field, Fold(tags.name(tag)));
  List(entity, *list, sequence);
}

uint64_t AttributeChanges::bytes() const {
  return text_bytes_ + values_.bytes() + touched_.bytes() + cleared_.bytes() + tags_.bytes() +
         lists_.bytes() + (listed_.capacity() * sizeof(*listed_.begin())) +
         (kBytesOfANode * (fields_.size() + cells_.size() + lists_of_texts_.size()));
}

bool AttributeChanges::HasField(std::string_view field, Sequence sequence) const {
  const auto found = fields_.find(field);
  return found != fields_.end() && found->second.since <= sequence;
}

std::vector<std::string> AttributeChanges::Fields(size_t count, Sequence sequence) const {
  std::vector<std::string> names;
  for (const auto& [name, field] : fields_) {
    if (names.size() == count) break;
    if (field.since <= sequence) names.emplace_back(name);
  }
  return names;
}

std::optional<const AttributeValue*> AttributeChanges::Changed(uint32_t entity,
                                                               std::string_view field,
                                                               Sequence sequence) const {
  if (touched_.Newest(entity, sequence) == nullptr) return std::nullopt;
  const auto own = fields_.find(field);
  const auto cell =
      own != fields_.end() ? cells_.find(CellKey(own->second.number, entity)) : cells_.end();
  const auto* const set = cell != cells_.end() ? values_.Newest(cell->second, sequence) : nullptr;
  const auto* const cleared = field == kClassField ? nullptr : cleared_.Newest(entity, sequence);
  if (cleared != nullptr && (set == nullptr || set->sequence < cleared->sequence)) return nullptr;
  if (set == nullptr) return std::nullopt;
  return set->value ? &*set->value : nullptr;
}

const History<AttributeChanges::Given>::Record* AttributeChanges::NewestGiven(
    std::string_view field, std::optional<std::string_view> text, Sequence sequence) const {
  const auto own = fields_.find(field);
  if (own == fields_.end()) return nullptr;
  if (!text) return lists_.Newest(own->second.number, sequence);
  const auto list = lists_of_texts_.find(KeyOfText(own->second.number, *text));
  return list != lists_of_texts_.end() ? lists_.Newest(list->second, sequence) : nullptr;
}

}  // namespace coterie
