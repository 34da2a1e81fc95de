#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "absl/status/statusor.h"

#include "coterie/v1/coi.pb.h"
#include "server/query/coi/relation.h"
#include "server/query/presenter.h"

namespace coterie {

// Reads and writes what the COI requests and responses have in common.
class CoiMessages {
 public:
  using Interests = google::protobuf::RepeatedPtrField<v1::Interest>;

  // Fails with FAILED_PRECONDITION if the index has no COIs. `presenter` must outlive the result.
  static absl::StatusOr<CoiMessages> For(const Presenter& presenter);

  const CoiIndex& index() const { return index_; }

  absl::StatusOr<CoiId> ReadId(std::string_view field, std::string_view id) const;

  // The users who are most like one who is newer than the COIs, by falling cosine: by interests, or
  // for want of any, by links. Fails with NOT_FOUND if there is none.
  absl::StatusOr<std::vector<Arc>> NearestTo(Vertex newcomer, Workspace& workspace) const;

  // The same for someone who likes `items`. It may be nobody.
  std::vector<Arc> NearestTo(std::span<const Arc> items, Workspace& workspace) const;

  // The profile of someone who likes `items`, of which the new go by the stored ones nearest to
  // them.
  Profile ProfileOf(std::span<const Arc> items) const;

  // Whether relations are to be labelled by class.
  absl::StatusOr<bool> ReadLabelKind(v1::InterestKind kind) const;

  bool Shows(uint32_t interest, bool is_class) const;

  void Write(CoiId coi, v1::Coi& out) const;
  void Write(uint32_t interest, bool is_class, v1::Interest& out) const;
  void Write(std::span<const uint32_t> interests, bool are_classes, Interests& out) const;
  void Write(const Relation& relation, bool by_class, v1::Relation& out) const;

 private:
  CoiMessages(const Presenter& presenter, const CoiIndex& index)
      : presenter_(presenter), snapshot_(presenter.snapshot()), index_(index) {}

  const Presenter& presenter_;
  const Snapshot& snapshot_;
  const CoiIndex& index_;
};

}  // namespace coterie
