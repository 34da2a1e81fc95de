#include "client/cli/need.h"

#include "client/cli/entities.h"
#include "common/base/status.h"

namespace coterie {

std::string NeedFlags::InWords() const {
  return vertices.empty() ? user.value_or(Quoted(text.value_or(""))) : FitList(vertices, 80);
}

absl::StatusOr<std::string> VertexResolver::IdOf(const std::string& typed) {
  if (!kind_) {
    ASSIGN_OR_RETURN(kind_, VertexKind(client_, graph_));
  }
  const absl::StatusOr<v1::Entity> entity = Resolve(client_, *kind_, typed);
  if (absl::IsNotFound(entity.status())) {
    first_miss_.Update(entity.status());
    return typed;
  }
  RETURN_IF_ERROR(entity.status());
  names_[entity->id()] = entity->name();
  return entity->id();
}

absl::StatusOr<v1::Need> VertexResolver::NeedOf(const NeedFlags& flags) {
  if (!flags.is_given())
    return InvalidArgument("there is no need to answer for; give --user, --vertex or --text");
  if (!flags.weights.empty() && flags.weights.size() != flags.vertices.size()) {
    return InvalidArgument("there are {} for {} of --vertex; give one for each",
                           Counted(flags.weights.size(), "weight"), flags.vertices.size());
  }
  v1::Need need;
  if (flags.text) need.set_text(*flags.text);
  if (flags.user) {
    ASSIGN_OR_RETURN(*need.mutable_user_id(),
                     ResolveId(client_, v1::ENTITY_KIND_USER, *flags.user));
  }
  for (size_t i = 0; i < flags.vertices.size(); ++i) {
    v1::WeightedVertex& entry = *need.mutable_vertices()->add_entries();
    ASSIGN_OR_RETURN(*entry.mutable_id(), IdOf(flags.vertices[i]));
    if (!flags.weights.empty()) entry.set_weight(flags.weights[i]);
  }
  for (const std::string& typed : flags.also) {
    ASSIGN_OR_RETURN(*need.mutable_also()->add_entries()->mutable_id(), IdOf(typed));
  }
  if (names_.empty()) RETURN_IF_ERROR(first_miss_);
  return need;
}

}  // namespace coterie
