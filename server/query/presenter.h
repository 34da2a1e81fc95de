#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "coterie/v1/entity.pb.h"
#include "server/query/fields.h"
#include "server/query/visibility/visibility.h"
#include "server/snapshot/snapshot.h"

namespace coterie {

using EntityList = google::protobuf::RepeatedPtrField<v1::Entity>;

// Holds one request's rule for who may be shown. Every entity in a response is written by it.
class Presenter {
 public:
  using Strings = google::protobuf::RepeatedPtrField<std::string>;

  // Of several kinds, those that a filter and `only_ids` apply to.
  enum class Scope : uint8_t {
    kEveryKind,
    kKindsWithItsFields,  // Those that have any of them, other than `id`; or any of the ids.
  };

  // Shows all who have not been removed. `snapshot` must outlive this.
  explicit Presenter(const Snapshot& snapshot);

  const Snapshot& snapshot() const { return snapshot_; }
  const Visibility& visibility(Kind kind) const { return visibility_[kind]; }
  Visibility& visibility(Kind kind) { return visibility_[kind]; }

  // Takes a request's `attributes`, and applies its `filter`, `exclude_ids` and `only_ids` to
  // `kinds`. Fails with INVALID_ARGUMENT, as for a field that none of the kinds has.
  template <typename Request>
  absl::Status Read(const Request& request, const std::vector<Kind>& kinds,
                    Scope scope = Scope::kEveryKind) {
    RETURN_IF_ERROR(ReadFilter("filter", request.filter(), kinds, scope));
    RETURN_IF_ERROR(ReadIds(request.exclude_ids(), request.only_ids(), kinds, scope));
    return ReadAttributes(request.attributes());
  }

  // The parts of that, for a request that has a second filter.
  absl::Status ReadFilter(std::string_view field, std::string_view text,
                          const std::vector<Kind>& kinds, Scope scope = Scope::kEveryKind);
  absl::Status ReadIds(const Strings& excluded, const Strings& only, const std::vector<Kind>& kinds,
                       Scope scope);
  absl::Status ReadAttributes(const Strings& names);

  // Whether any of `only_ids` is an entity of those kinds.
  bool keeps_any() const { return keeps_any_; }

  // Whether the request has a filter, or any ids to keep or to leave out.
  bool is_restricted() const { return is_restricted_; }

  // Appends the entity to `list` if it may be shown, and returns what was added, or null. That is
  // an Entity, a message with the same `id` and `name`, or one with the field `entity`.
  template <typename Message>
  Message* Add(Kind kind, uint32_t entity,
               google::protobuf::RepeatedPtrField<Message>& list) const {
    if (!visibility_[kind].Shows(entity)) return nullptr;
    Message* const added = list.Add();
    if constexpr (requires { added->mutable_entity(); }) {
      Describe(kind, entity, *added->mutable_entity());
    } else {
      Describe(kind, entity, *added);
    }
    return added;
  }

  // Appends the first `count` targets that may be shown.
  void AddFirst(Kind kind, std::span<const Arc> arcs, size_t count, EntityList& list) const;

  // The same for tags that stand as labels.
  void AddTagLabels(std::span<const Arc> tags, size_t count, EntityList& list) const;

  // Fills in `out` if the entity may be shown.
  template <typename Message>
  void Write(Kind kind, uint32_t entity, Message& out) const {
    if (visibility_[kind].Shows(entity)) Describe(kind, entity, out);
  }

  // The same for one that the caller has named or has, which only a removal hides.
  void WriteOwn(Kind kind, uint32_t entity, v1::Entity& out) const {
    if (!catalogs_[kind]->is_removed(entity)) Describe(kind, entity, out);
  }

 private:
  template <typename Message>
  void Describe(Kind kind, uint32_t entity, Message& out) const {
    // The response will be refused, and need take no more memory.
    if (bytes_written_ > kMaxResponseBytes) return;
    out.mutable_id()->assign(catalogs_[kind]->id(entity));
    out.mutable_name()->assign(catalogs_[kind]->name(entity));
    if constexpr (std::is_same_v<Message, v1::Entity>) out.set_kind(kProtoKinds[Number(kind)]);
    bytes_written_ += out.id().size() + out.name().size();
    if (!attributes_[kind].empty()) WriteAttributes(kind, entity, *out.mutable_attributes());
  }

  void WriteAttributes(Kind kind, uint32_t entity, google::protobuf::Struct& out) const;

  const Snapshot& snapshot_;
  ByKind<const Catalog*> catalogs_;
  ByKind<Visibility> visibility_;
  ByKind<std::vector<std::string>> attributes_;
  bool is_restricted_ = false;
  bool keeps_any_ = false;
  mutable size_t bytes_written_ = 0;  // Fewer than the response has.
};

}  // namespace coterie
