#pragma once

#include <cstdint>
#include <span>

#include "coterie/v1/entity.pb.h"
#include "server/query/fields.h"
#include "server/query/visibility/visibility.h"
#include "server/snapshot/snapshot.h"

namespace coterie {

using EntityList = google::protobuf::RepeatedPtrField<v1::Entity>;

// Holds one request's rule for who may be shown. Every entity in a response is written by it.
class Presenter {
 public:
  // Shows all who have not been removed. `snapshot` must outlive this.
  explicit Presenter(const Snapshot& snapshot);

  const Snapshot& snapshot() const { return snapshot_; }
  const Visibility& visibility(Kind kind) const { return visibility_[kind]; }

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
    out.mutable_id()->assign(catalogs_[kind]->id(entity));
    out.mutable_name()->assign(catalogs_[kind]->name(entity));
    if constexpr (std::is_same_v<Message, v1::Entity>) out.set_kind(kProtoKinds[Number(kind)]);
  }

  const Snapshot& snapshot_;
  ByKind<const Catalog*> catalogs_;
  ByKind<Visibility> visibility_;
};

}  // namespace coterie
